"""Leshchinsky's form of Bishop's method, as Shekarian, Ghanbari and Sabermahani quote it (their equation 2):

    F = R sum{[c b + (W + T sin theta) tan phi] / m_alpha} / (M_D - M_T)

It is Bishop's method with all reinforcement active, whatever its `action`.
"""

from slipcheck.lem.vertical.slicing import Slices
from slipcheck.lem.vertical.supports import add_reinforcement


def reinforce(slices: Slices) -> None:
    add_reinforcement(slices, all_active=True)
