"""The strength laws other than Mohr-Coulomb, one to a file. `law.py` says what a law must give."""
