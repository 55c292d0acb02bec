"""Quick ways through large files.

They decide nothing. Each takes only the plain case, and gives way at anything else, at any place in
the file. The general reader then starts again, so every error is its own.
"""

from collections.abc import Callable
from typing import TypeVar

from ..._errors import note, notes_to

_Read = TypeVar("_Read")


class NotPlain(Exception):
    """The file is for the general reader."""


def if_plain(read_quickly: Callable[[], _Read]) -> _Read | None:
    """What a quick reader gives; or None, and none of its notes, if it fails in any way."""
    notes: list[str] = []
    try:
        with notes_to(notes.append):
            found = read_quickly()
    except Exception:
        return None
    for message in notes:
        note(message)
    return found
