"""One input of a batch: the work on it, and its record."""

import hashlib
import json
import os
import time
from collections.abc import Iterable, Iterator
from dataclasses import astuple, dataclass
from itertools import chain, islice
from pathlib import Path
from typing import Any

from ..._errors import InvalidGraphError, NotALineGraphError
from ..._gate import admit
from ..._graph import K3, BackendChoice, Graph, Method
from ..._invert import Choices
from ..._io import opened, stamp
from ..._io.atomic import replacing
from ..._io.formats import recognise
from ..._io.graph6 import ONE_TO_A_LINE, numbered_lines, parse_line, parse_only_line
from ..._io.options import Options
from ..._io.reading import Reading
from ..._io.scored import no_probabilities
from ..._io.write import WRITERS, Result
from ..._io.write.edits import EDIT_WRITERS, costs_of
from ..._packs.solving import Task
from ..._root import Repair, RootGraph
from ..lines import Line, with_outcomes
from ..messages import describe_error
from ..ways_on import DROP, WayOn, find_root

Record = dict[str, Any]
_Judged = tuple[RootGraph | None, Repair | None, Record]

# Raised whenever any file reads otherwise than before, so that a rerun reads them all again.
_READERS = 4
_NO_WAY_ON = WayOn()


@dataclass(frozen=True)
class Job:
    shown: str
    path: Path
    out: Path
    backend: BackendChoice
    k3: K3
    options: Options
    method: Method = "sweep"
    way_on: WayOn = _NO_WAY_ON

    def is_done(self, record: Record | None) -> bool:
        """Whether `record` came from this file, options and readers, and its result is there."""
        if record is None or record.get("fingerprint") is None or record.get("readers") != _READERS:
            return False
        try:
            has_results = all(
                (self.out / record[key]).stat().st_size == record[f"{key}_bytes"]
                for key in ("result", "edits")
                if key in record
            )
            return has_results and record["fingerprint"] == self._fingerprint()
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
            if isinstance(error, MemoryError | ImportError) or not isinstance(error, ValueError):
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
        files = (self.out / name for name in result_names(self.path))
        root_file, witness_file, lines_file, edits_file = files
        with opened(self.path, self.options, notes.append) as source:
            if (format := recognise(source, self.options)).name not in ONE_TO_A_LINE:
                from_file = format.read(source, self.options)
            elif self.options.probabilities:
                raise no_probabilities()
            elif len(first := list(islice(lines := numbered_lines(source), 2))) > 1:
                record["read"] = _facts_of(Reading(format="lines of graph6 or sparse6"), None, None)
                return self._invert_each(chain(first, lines), lines_file, record)
            else:
                from_file = parse_only_line(iter(first), self.options)
        n_vertices = record["n_links"] = from_file.n_vertices
        graph, n_edges = from_file._counted(self.options.kind)
        record["read"] = _facts_of(from_file._how_read(), n_vertices, n_edges)
        root, mended, verdict = self._verdict(self._solve(graph), n_vertices)
        if mended:
            with replacing(edits_file) as stream:
                EDIT_WRITERS["csv"](mended, stream)
            verdict |= {"edits": edits_file.name, "edits_bytes": edits_file.stat().st_size}
        with replacing(result := root_file if root else witness_file) as stream:
            if root:
                WRITERS["csv"](Result.of_root(root), stream)
            else:
                stream.write(json_line({k: v for k, v in verdict.items() if k != "status"}))
        _conclude(record, verdict, result)

    def _invert_each(self, lines: Iterable[Line], result: Path, record: Record) -> None:
        counts = dict.fromkeys(["error", "not_line_graph", "ok"], 0)
        with replacing(result) as stream:
            for number, (root, mended, verdict) in self._verdicts(lines):
                counts[verdict["status"]] += 1
                stream.write(json_line({"line": number, **verdict, **self._listed(root, mended)}))
        verdict = {"status": next(filter(counts.get, counts)), "graphs": counts}
        if counts["ok"] < (total := sum(counts.values())):
            verdict["message"] = f"{counts['ok']:,} of {total:,} graphs have a root"
        _conclude(record, verdict, result)

    def _listed(self, root: RootGraph | None, mended: Repair | None) -> Record:
        arrays = {"edges": root.edges} if root else {}
        if root and self.way_on.name == DROP:
            arrays["vertices"] = root.vertices
        if mended:
            arrays |= {"added": mended.added, "removed": mended.removed}
        return {key: array.tolist() for key, array in arrays.items()}

    def _verdicts(self, lines: Iterable[Line]) -> Iterator[tuple[int, _Judged]]:
        if not self.way_on.name:
            task = Task(self.backend, self.options.kind, self.method, self.k3)
            for outcome, (number, _) in with_outcomes(lines, self.options, task):
                yield number, self._verdict(outcome, 0)
            return
        for number, text in lines:
            try:
                graph = admit(parse_line(number, text, self.options), self.options.kind)
                yield number, self._verdict(self._solve(graph), graph.matrix.shape[0])
            except InvalidGraphError as error:
                yield number, self._verdict(error, 0)

    def _solve(self, graph: Graph) -> RootGraph | Repair | NotALineGraphError:
        choices = Choices(self.backend, self.k3, self.method)
        try:
            root, mended = find_root(graph, self.way_on, choices)
        except NotALineGraphError as refusal:
            return refusal
        return mended or root

    def _verdict(self, outcome: Any, n_vertices: int) -> _Judged:
        if isinstance(outcome, NotALineGraphError):
            return None, None, _refused(outcome)
        if isinstance(outcome, InvalidGraphError):
            return None, None, {"status": "error", "message": str(outcome)}
        if isinstance(outcome, Exception):
            raise outcome
        mended = outcome if isinstance(outcome, Repair) else None
        root = mended.root if mended else outcome
        verdict: Record = {"status": "ok", "n_nodes": root.n_nodes}
        if self.way_on.name == DROP:
            verdict["dropped"] = n_vertices - len(root.edges)
        if mended:
            verdict |= costs_of(mended)
        return root, mended, verdict

    def _fingerprint(self) -> list[Any]:
        # Unlike the modification time, the change time cannot be set back. Backends all agree.
        status = self.path.stat()
        times = str(status.st_mtime_ns), str(status.st_ctime_ns)
        options = json.dumps([self.k3, self.method, *astuple(self.options), *self.way_on])
        return [status.st_size, *times, options]


def result_names(path: Path) -> list[str]:
    """For a root, a witness, many graphs, and edits. The digest keeps inputs of one name apart."""
    digest = hashlib.sha256(os.fsencode(path)).hexdigest()[:12]
    name = os.fsencode(path.name)[:150].decode(errors="ignore")
    return [f"{name}-{digest}.{end}" for end in ("csv", "witness.json", "jsonl", "edits.csv")]


def json_line(record: Record) -> bytes:
    return json.dumps(record | {stamp.KEY: record.get(stamp.KEY, stamp.VERSION)}).encode() + b"\n"


def _facts_of(reading: Reading, n_vertices: int | None, n_edges: int | None) -> Record:
    return {
        "format": reading.format,
        "variable": reading.variable,
        "columns": list(reading.columns),
        "n_vertices": n_vertices,
        "n_edges": n_edges,
    }


def _refused(refusal: NotALineGraphError) -> Record:
    return {
        "status": "not_line_graph",
        "message": str(refusal),
        "witness": list(refusal.witness),
        "witness_labels": list(refusal.witness_labels),
        "forbidden": refusal.forbidden,
    }


def _conclude(record: Record, verdict: Record, result: Path) -> None:
    del record["message"]
    record |= verdict | {"result": result.name, "result_bytes": result.stat().st_size}
