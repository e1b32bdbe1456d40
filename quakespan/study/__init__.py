"""The study file, and the pipeline from it to results."""
