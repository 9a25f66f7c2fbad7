"""Water that changes with time: F at each time, and the section at the worst."""
