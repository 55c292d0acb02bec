"""Showing users' names in messages and pictures."""

import re
from collections.abc import Hashable

_UNPRINTABLE = re.compile("[\0-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_UNCLEAR = re.compile(r"""\A(-?\Z|['"])|[\s,]""")


def printable(text: str) -> str:
    """Names come from files, so control characters are spelt out, and never reach a terminal."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def in_message(name: Hashable) -> str:
    """In quotes, if it would not be plain where the name starts and ends."""
    return repr(str(name)) if isinstance(name, str) and _UNCLEAR.search(name) else str(name)
