"""Example models, and the published cases with their expected values."""
