"""The ground under a bridge: its soils, its foundations, and three ways to model them."""
