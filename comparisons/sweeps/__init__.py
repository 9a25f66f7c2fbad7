"""Studies of many cases, on local cores or a cluster."""
