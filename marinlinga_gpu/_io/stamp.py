"""The format version that the files we write carry."""

from .._errors import InvalidGraphError

KEY = "marinlinga_format"
VERSION = 1


def require_known(version: object) -> None:
    if version not in (VERSION, str(VERSION)):
        raise InvalidGraphError(
            f"the file has {KEY} {version}, and this release reads {VERSION}; please upgrade"
        )
