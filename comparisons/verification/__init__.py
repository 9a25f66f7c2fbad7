"""The published cases and tables, run against this installation."""
