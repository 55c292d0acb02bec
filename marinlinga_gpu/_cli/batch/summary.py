"""`summary.jsonl`: appended to as jobs end, so that a killed batch loses only those in flight."""

import json
from collections.abc import Sequence
from pathlib import Path

from ..._io import stamp
from ..._io.atomic import replacing
from .job import Job
from .records import Record, json_line

SUMMARY_NAME = "summary.jsonl"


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
