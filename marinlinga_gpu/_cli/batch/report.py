"""What a batch says at its end."""

from collections import Counter
from pathlib import Path

from ..messages import say
from .records import Record

_MOST_ERRORS_NAMED = 50


def say_outcome(records: list[Record], n_done_before: int, summary: Path) -> None:
    errors = [record for record in records if record["status"] == "error"]
    for record in errors[:_MOST_ERRORS_NAMED]:
        cause = record["message"].removeprefix(f"{record['path']}: ")
        say(f"error: {record['input']}: {cause}")
    if len(errors) > _MOST_ERRORS_NAMED:
        say(f"error: {len(errors) - _MOST_ERRORS_NAMED:,} more are in the summary")
    counts = Counter(record["status"] for record in records)
    n_repaired = sum(bool(record.get("n_edits", record.get("cost"))) for record in records)
    n_guessed = sum(bool(record.get("notes")) for record in records)
    say(
        f"{counts['ok']} ok, {counts['not_line_graph']} not line graphs, {counts['error']} errors "
        f"({n_done_before} of {len(records)} were done already); {n_repaired} repaired, "
        f"{n_guessed} read on a guess, as their notes say; see {summary}"
    )
