"""Writing the edits of a repair, by the names of their vertices."""

import json
from typing import BinaryIO

from ..._root import Repair
from .. import stamp
from .result import Result
from .rows import NOT_IN_CSV, as_cell

HEADER = "source,target,edit\n"


def _write_csv(mended: Repair, stream: BinaryIO) -> None:
    (result := Result.of_root(mended.root)).refuse_characters(NOT_IN_CSV, "CSV")
    stream.write(HEADER.encode())
    for edit, pairs in _named(mended, result).items():
        stream.writelines(f"{as_cell(a)},{as_cell(b)},{edit}\n".encode() for a, b in pairs)


def _write_json(mended: Repair, stream: BinaryIO) -> None:
    names = (result := Result.of_root(mended.root)).names
    proof = {
        "cost": mended.cost,
        "lower_bound": mended.lower_bound,
        "witnesses": [[names[vertex] for vertex in witness] for witness in mended.witnesses],
    }
    document = _named(mended, result) | proof | stamp.for_kind(mended.root.kind)
    stream.write(json.dumps(document).encode() + b"\n")


def _named(mended: Repair, result: Result) -> dict[str, list[tuple[object, object]]]:
    names, edits = result.names, {"added": mended.added, "removed": mended.removed}
    return {edit: [(names[a], names[b]) for a, b in own.tolist()] for edit, own in edits.items()}


EDIT_WRITERS = {"csv": _write_csv, "json": _write_json}
