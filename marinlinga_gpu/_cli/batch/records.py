"""The record of one input of a batch: how it holds the options, and where the input is."""

import json
import math
import os
from ast import literal_eval
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..._io import stamp
from ..._options import REPAIR, Options

Record = dict[str, Any]

# All backends agree, and the others follow from the rest.
_UNRECORDED = "backend", "needs_values", "needs_root"
# The order in which a fingerprint listed them, before records had them by name.
_OLD_READING = "format", "drop_loops", "undirected", "header", "encoding", "variable"
_OLD_ORDER = "k3", "method", *_OLD_READING, "columns", "kind", "probabilities"


def as_recorded(options: Options) -> Record:
    """Every option that decides a result, by name, as JSON holds it."""
    named = {name: value for name, value in options._asdict().items() if name not in _UNRECORDED}
    if options.remove_cost == math.inf:
        named["remove_cost"] = "inf"
    return json.loads(json.dumps(named))


def options_in(record: Record) -> Options:
    """Those that a record of any release was made with."""
    named = record.get("options") or _named_by_fingerprint(record["fingerprint"])
    known = {name: value for name, value in named.items() if name in Options._fields}
    if known.get("columns"):
        known["columns"] = tuple(known["columns"])
    if known.get("remove_cost") == "inf":
        known["remove_cost"] = math.inf
    options = Options(**known)
    return options._replace(needs_values=options.way_on == REPAIR)


def _named_by_fingerprint(fingerprint: list[Any]) -> Record:
    """The options in the fingerprint of an earlier release, after its size and two times."""
    first, *rest = fingerprint[3:]
    if not first.startswith("["):  # each option, and then those that were added as name=value
        named = dict(zip(("k3", *_OLD_READING), [first, *rest], strict=False))
        named |= dict(item.split("=", 1) for item in rest[len(_OLD_READING) :])
        named["columns"] = literal_eval(named.get("columns", "None"))
        return named
    values = json.loads(first)
    named = dict(zip(_OLD_ORDER, values, strict=False))
    if len(values) > len(_OLD_ORDER):
        *_, named["way_on"], named["remove_cost"], _ = values
    elif rest:
        (named["way_on"],) = rest
    return named


def status_of(path: Path) -> list[int | str]:
    """A file's size, and the times of its last modification and its last change."""
    status = path.stat()
    return [status.st_size, str(status.st_mtime_ns), str(status.st_ctime_ns)]


def place_of(path: Path, out: Path) -> Record:
    """Where an input is: in full, and as seen from the results, which may move with it."""
    place = {"path": str(path)}
    with suppress(ValueError):  # on Windows they may be on different drives
        place["path_from_out"] = Path(os.path.relpath(path, out)).as_posix()
    return place


def json_line(record: Record) -> bytes:
    stamped = dict(record)
    stamped.setdefault(stamp.KEY, stamp.VERSION)
    return json.dumps(stamped).encode() + b"\n"
