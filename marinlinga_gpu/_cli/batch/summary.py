"""The summary of a batch, and what the command says of it at the end.

`summary.jsonl` is appended to as jobs end, so that a killed batch loses only those in flight.
"""

import json
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from ..._io import stamp
from ..._io.atomic import replacing
from ..messages import say
from .job import Job
from .records import Record, json_line

SUMMARY_NAME = "summary.jsonl"
_MOST_ERRORS_NAMED = 50


class Summary:
    """The records by each input's real path."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.records: dict[str, Record] = {}
        if not path.exists():
            return
        for line in path.read_bytes().splitlines():
            try:
                record = json.loads(line)
            except ValueError:
                if line.startswith(b"{") or not line.strip(b"\0 "):
                    continue  # cut off by a kill or a full disk
                record = None
            if not isinstance(record, dict) or stamp.KEY not in record:
                raise ValueError(f"{path} was not written by a batch; move it, or change --out")
            stamp.require_known(record[stamp.KEY])
            self.records[record["path"]] = record

    def append(self, record: Record) -> None:
        self.records[record["path"]] = record
        with self.path.open("ab") as stream:
            stream.write(json_line(record))

    def rewrite(self, order: Sequence[Job] = ()) -> None:
        for job in order:  # each moves to the end
            self.records[str(job.path)] = self.records.pop(str(job.path))
        with replacing(self.path) as stream:
            stream.writelines(map(json_line, self.records.values()))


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
