"""Writing the edits of a repair, by the names of their vertices."""

import json
import math
from collections.abc import Sequence
from typing import BinaryIO

from ..._root import Repair
from .. import stamp
from ..results import EDITS_HEADER
from .result import Result
from .rows import NOT_IN_CSV, as_cell


def costs_of(mended: Repair) -> dict[str, float | str | None]:
    """The cost, the bound, the price and any mean confidence, for JSON.

    That has no number for infinity, so such a price is text.
    """
    price = "inf" if mended.remove_cost == math.inf else mended.remove_cost
    facts = {"cost": mended.cost, "lower_bound": mended.lower_bound, "remove_cost": price}
    if mended.confidence is not None and len(mended.confidence):
        facts[stamp.CONFIDENCE] = float(mended.confidence.mean())
    return facts


def _write_csv(mended: Repair, stream: BinaryIO) -> None:
    result = Result.of_root(mended.root)
    result.refuse_characters(NOT_IN_CSV, "CSV")
    confidences = _confidences(mended)
    header = f"{EDITS_HEADER},{stamp.CONFIDENCE}" if confidences else EDITS_HEADER
    stream.write(f"{header}\n".encode())
    for edit, pairs in _named(mended, result.names).items():
        rows = [f"{as_cell(a)},{as_cell(b)},{edit}" for a, b in pairs]
        if confidences:
            rows = [f"{row},{own}" for row, own in zip(rows, confidences[edit], strict=True)]
        stream.writelines(f"{row}\n".encode() for row in rows)


def _confidences(mended: Repair) -> dict[str, list[float]]:
    """For each edit, that of its less certain link."""
    if mended.confidence is None:
        return {}
    return {
        "added": mended.confidence[mended.added].min(axis=1).tolist(),
        "removed": mended.confidence[mended.removed].min(axis=1).tolist(),
    }


def _write_json(mended: Repair, stream: BinaryIO) -> None:
    names = Result.of_root(mended.root).names
    document = {
        **_named(mended, names),
        **costs_of(mended),
        **{f"{edit}_confidence": own for edit, own in _confidences(mended).items()},
        "witnesses": [[names[vertex] for vertex in witness] for witness in mended.witnesses],
        **stamp.for_kind(mended.root.kind),
    }
    stream.write(json.dumps(document).encode() + b"\n")


def _named(mended: Repair, names: Sequence[object]) -> dict[str, list[tuple[object, object]]]:
    return {
        "added": [(names[a], names[b]) for a, b in mended.added.tolist()],
        "removed": [(names[a], names[b]) for a, b in mended.removed.tolist()],
    }


EDIT_WRITERS = {"csv": _write_csv, "json": _write_json}
