"""The format version that the files we write carry.

Version 2 adds a kind, for parallel links and directions. All else is still written as version 1.
"""

from typing import cast

from .._errors import InvalidGraphError
from .._graph import KINDS, SIMPLE, Kind

KEY, KIND_KEY = "marinlinga_format", "marinlinga_kind"
# The last column of a root or of its edits, if the repair was asked for it.
CONFIDENCE = "confidence"
VERSION, WITH_KIND = 1, 2


def names_the_kind(kind: Kind) -> bool:
    """Whether a file of this kind must say so, as it is not the default."""
    return kind != SIMPLE


def for_kind(kind: Kind) -> dict[str, int | str]:
    """The keys and values that a file of this kind is stamped with."""
    if names_the_kind(kind):
        return {KEY: WITH_KIND, KIND_KEY: kind}
    return {KEY: VERSION}


def require_known(version: object, kind: object = None) -> Kind:
    """The kind that a file with this stamp holds."""
    if version in (VERSION, str(VERSION)):
        return SIMPLE
    if version in (WITH_KIND, str(WITH_KIND)) and kind in KINDS:
        return cast(Kind, str(kind))
    stamp = f"{KEY} {version}"
    if kind:
        stamp += f" and the kind {kind!r}"
    raise InvalidGraphError(
        f"the file has {stamp}, in a form that this release does not read; please upgrade"
    )
