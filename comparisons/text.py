"""How text is set: users' own stays text in the terminal, in figures and in CSV."""

import unicodedata

from rich import box
from rich.table import Table
from rich.text import Text


def printable(text: str) -> str:
    """Control characters, which a terminal would obey, become spaces."""
    return "".join(" " if unicodedata.category(character) == "Cc" else character for character in text)


def literal(text: str, style: str = "") -> Text:
    """For a table cell: never read as markup."""
    return Text(printable(text), style, overflow="fold")


def inert(text: str) -> str:
    """For a CSV cell: a spreadsheet would run one that starts like a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def plain_table(*left: str, right: tuple[str, ...] = ()) -> Table:
    table = Table(*left, box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for heading in right:
        table.add_column(heading, justify="right", no_wrap=True)
    return table
