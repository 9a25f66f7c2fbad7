"""Figures of what was understood of the ground: its water, its pore pressure and its strength."""
