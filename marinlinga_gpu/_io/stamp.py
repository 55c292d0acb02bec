"""The format version that the files we write carry.

Version 2 adds a kind, for parallel links and directions. All else is still written as version 1.
"""

from typing import Any, cast

from .._errors import InvalidGraphError
from .._graph import KINDS, SIMPLE, Kind

KEY, KIND_KEY = "marinlinga_format", "marinlinga_kind"
# The last column of a root or of its edits, if the repair was asked for it.
CONFIDENCE = "confidence"
VERSION, WITH_KIND = 1, 2


def for_kind(kind: Kind) -> dict[str, Any]:
    if kind == SIMPLE:
        return {KEY: VERSION}
    return {KEY: WITH_KIND, KIND_KEY: kind}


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
