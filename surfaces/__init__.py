"""Trial slip surfaces, and the searches for the one that minimises a given function."""
