"""Studies that run both sides, and the tables, figures and files that show them."""
