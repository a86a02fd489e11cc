"""What travels with a frame."""

from amaranth import Cat, Value
from amaranth.lib import data


def choice_of(ticket: data.View) -> tuple[Value, Value]:
    """The code's number and the block rows to leave out. Both are empty in a core with one code."""
    return (ticket.number, ticket.cut) if "number" in dict(ticket.shape()) else (Cat(), Cat())
