"""The section: its schema, geometry, water and supports, and the results of analysing it."""
