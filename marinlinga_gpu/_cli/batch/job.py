"""One input of a batch: the work on it, and its record."""

import hashlib
import json
import os
import time
from collections.abc import Iterable
from dataclasses import astuple, dataclass
from itertools import chain, islice
from pathlib import Path
from typing import Any

from ..._errors import InvalidGraphError, NotALineGraphError
from ..._invert import invert
from ..._io import opened, stamp
from ..._io.atomic import replacing
from ..._io.formats import recognise
from ..._io.graph6 import ONE_TO_A_LINE, numbered_lines, parse_line, parse_only_line
from ..._io.options import Options
from ..._io.write import WRITERS, Result
from ..._root import RootGraph
from ..messages import describe_error

Record = dict[str, Any]

# Raised whenever any file reads otherwise than before, so that a rerun reads them all again.
_READERS = 3


@dataclass(frozen=True)
class Job:
    shown: str
    path: Path
    out: Path
    backend: str
    k3: str
    options: Options
    method: str = "sweep"

    def is_done(self, record: Record | None) -> bool:
        """Whether `record` came from this file, options and readers, and its result is there."""
        if record is None or record.get("fingerprint") is None or record.get("readers") != _READERS:
            return False
        try:
            has_result = "result" not in record or (
                (self.out / record["result"]).stat().st_size == record["result_bytes"]
            )
            return has_result and record["fingerprint"] == self._fingerprint()
        except OSError:
            return False

    def run(self) -> Record:
        started, record = time.perf_counter(), self.failure("")
        try:
            for name in result_names(self.path):
                (self.out / name).unlink(missing_ok=True)
            record["fingerprint"] = self._fingerprint()
            self._invert(record)
        except Exception as error:
            record |= {"status": "error", "message": describe_error(error)}
            # Bad input stays bad. Anything else, such as a full disk, is tried again next time.
            if isinstance(error, MemoryError) or not isinstance(error, ValueError):
                record["fingerprint"] = None
        return record | {"seconds": round(time.perf_counter() - started, 4)}

    def failure(self, message: str) -> Record:
        return {
            "input": self.shown,
            "status": "error",
            "n_links": None,
            "n_nodes": None,
            "backend": self.backend,
            "seconds": None,
            "message": message,
            "path": str(self.path),
            "fingerprint": None,
            "readers": _READERS,
            stamp.KEY: stamp.VERSION,
        }

    def _invert(self, record: Record) -> None:
        if not self.path.is_file():
            if self.path.is_dir():
                os.listdir(self.path)  # raises what kept it from being searched
            raise OSError(f"{self.shown} is not a regular file")
        notes: list[str] = record.setdefault("notes", [])
        root_file, witness_file, lines_file = (self.out / name for name in result_names(self.path))
        with opened(self.path, self.options, notes.append) as source:
            if (format := recognise(source, self.options)).name not in ONE_TO_A_LINE:
                graph: Any = format.read(source, self.options)
            elif len(first := list(islice(lines := numbered_lines(source), 2))) > 1:
                return self._invert_each(chain(first, lines), lines_file, record)
            else:
                graph = parse_only_line(iter(first), self.options)
        record["n_links"] = graph.n_vertices
        root, verdict = self._judge(graph)
        with replacing(result := root_file if root else witness_file) as stream:
            if root:
                WRITERS["csv"](Result.of_root(root), stream)
            else:
                stream.write(json_line({k: v for k, v in verdict.items() if k != "status"}))
        _conclude(record, verdict, result)

    def _invert_each(self, lines: Iterable[tuple[int, str]], result: Path, record: Record) -> None:
        counts = dict.fromkeys(["error", "not_line_graph", "ok"], 0)
        with replacing(result) as stream:
            for number, text in lines:
                try:
                    root, verdict = self._judge(parse_line(number, text, self.options))
                except InvalidGraphError as error:
                    root, verdict = None, {"status": "error", "message": str(error)}
                counts[verdict["status"]] += 1
                edges = {"edges": root.edges.tolist()} if root else {}
                stream.write(json_line({"line": number, **verdict, **edges}))
        verdict = {"status": next(filter(counts.get, counts)), "graphs": counts}
        if counts["ok"] < (total := sum(counts.values())):
            verdict["message"] = f"{counts['ok']:,} of {total:,} graphs have a root"
        _conclude(record, verdict, result)

    def _judge(self, graph: Any) -> tuple[RootGraph | None, Record]:
        try:
            root = invert(graph, self.backend, self.k3, method=self.method, kind=self.options.kind)
        except NotALineGraphError as refusal:
            return None, {
                "status": "not_line_graph",
                "message": str(refusal),
                "witness": list(refusal.witness),
                "witness_labels": list(refusal.witness_labels),
                "forbidden": refusal.forbidden,
            }
        return root, {"status": "ok", "n_nodes": root.n_nodes}

    def _fingerprint(self) -> list[Any]:
        # Unlike the modification time, the change time cannot be set back. Backends all agree.
        status = self.path.stat()
        times = str(status.st_mtime_ns), str(status.st_ctime_ns)
        options = json.dumps([self.k3, self.method, *astuple(self.options)])
        return [status.st_size, *times, options]


def result_names(path: Path) -> list[str]:
    """For a root, a witness, and many graphs. The digest keeps inputs of one name apart."""
    digest = hashlib.sha256(os.fsencode(path)).hexdigest()[:12]
    name = os.fsencode(path.name)[:150].decode(errors="ignore")
    return [f"{name}-{digest}{suffix}" for suffix in (".csv", ".witness.json", ".jsonl")]


def json_line(record: Record) -> bytes:
    return json.dumps(record | {stamp.KEY: record.get(stamp.KEY, stamp.VERSION)}).encode() + b"\n"


def _conclude(record: Record, verdict: Record, result: Path) -> None:
    del record["message"]
    record |= verdict | {"result": result.name, "result_bytes": result.stat().st_size}
