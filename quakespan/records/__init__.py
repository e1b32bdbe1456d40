"""Ground-motion records and their intensity measures."""
