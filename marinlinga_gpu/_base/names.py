"""Users' names: as text, as gaps, and on a terminal."""

import re
from typing import Any

import numpy as np

_UNPRINTABLE = re.compile("[\0-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """The text with its control characters spelt out.

    Names come from files, and must not be able to steer a terminal.
    """
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def is_missing(value: Any) -> bool:
    """Whether it is None, or a value that does not equal itself, as NaN and NaT."""
    try:
        return value is None or bool(value != value)
    except TypeError:  # pandas's NA is neither true nor false
        return True
    except ValueError:  # an array
        return False


def as_text(name: object) -> str:
    """The name as a file would hold it."""
    if isinstance(name, float | np.floating) and name.is_integer():
        return str(int(name))
    return str(name)
