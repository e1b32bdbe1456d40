"""The view of a model that can be turned: its modes, or one run."""

from quakespan.report.view.pages import model_page, model_view

__all__ = ["model_page", "model_view"]
