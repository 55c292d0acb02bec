"""One input of a batch: the work on it, and its record."""

import hashlib
import json
import os
import time
from collections.abc import Iterable, Iterator
from dataclasses import astuple, dataclass
from enum import Enum, auto
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

from ..._errors import InvalidGraphError, NotALineGraphError, note, notes_to
from ..._file_graph import FileGraph
from ..._gate import admit
from ..._gate.probabilities import remark_on_values
from ..._graph import K3, BackendChoice, Graph, Method, Reading
from ..._invert import Choices
from ..._io import opened, stamp
from ..._io.atomic import replacing
from ..._io.formats import recognise
from ..._io.graph6 import ONE_TO_A_LINE, numbered_lines, parse_line, parse_only_line
from ..._io.options import Options
from ..._io.scored import no_probabilities
from ..._io.write import WRITERS, Result
from ..._io.write.edits import EDIT_WRITERS, costs_of
from ..._many.alone import Task
from ..._root import Repair, RootGraph
from ..lines import Line, with_outcomes
from ..messages import describe_error
from ..ways_on import DROP, REPAIR, WayOn, find_root

Record = dict[str, Any]

# Raised whenever any file reads otherwise than before, so that a rerun reads them all again.
_READERS = 5
_NO_WAY_ON = WayOn()


class Mishap(Enum):
    """A failure that other jobs may have caused."""

    OUT_OF_MEMORY = auto()
    DEVICE_LOST = auto()
    WORKER_DIED = auto()


class Ended(NamedTuple):
    record: Record
    mishap: Mishap | None = None


class ResultNames(NamedTuple):
    root: str
    witness: str
    many_graphs: str
    edits: str


class _Judged(NamedTuple):
    """`verdict` has what goes into the record."""

    verdict: Record
    root: RootGraph | None = None
    mended: Repair | None = None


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
            for key in "result", "edits":
                if key in record and _size_of(self.out / record[key]) != record[f"{key}_bytes"]:
                    return False
            return record["fingerprint"] == self._fingerprint()
        except OSError:
            return False

    def run(self) -> Ended:
        started = time.perf_counter()
        record = self.failure("")
        mishap = None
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
            if isinstance(error, MemoryError):
                mishap = Mishap.OUT_OF_MEMORY
        record["seconds"] = round(time.perf_counter() - started, 4)
        return Ended(record, mishap)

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
        with opened(self.path, self.options, notes.append) as source:
            format = recognise(source, self.options)
            if format.name not in ONE_TO_A_LINE:
                from_file = format.read(source, self.options)
            elif self.options.probabilities:
                raise no_probabilities()
            else:
                lines = numbered_lines(source)
                first_two = list(islice(lines, 2))
                if len(first_two) == 2:
                    self._invert_each(chain(first_two, lines), record)
                    return
                from_file = parse_only_line(iter(first_two), self.options)
        with notes_to(notes.append):
            self._invert_one(from_file, record)

    def _invert_one(self, from_file: FileGraph, record: Record) -> None:
        names = result_names(self.path)
        n_vertices = from_file.n_vertices
        record["n_links"] = n_vertices
        graph, n_edges = from_file._counted(self.options.kind)
        record["read"] = _facts_of(from_file._how_read(), n_vertices, n_edges)
        if self.way_on.name == REPAIR:
            note(remark_on_values(from_file, graph))
        verdict, root, mended = self._verdict(self._solve(graph), n_vertices)
        if mended:
            with replacing(self.out / names.edits) as stream:
                EDIT_WRITERS["csv"](mended, stream)
            verdict |= {"edits": names.edits, "edits_bytes": _size_of(self.out / names.edits)}
        if root:
            result = self.out / names.root
            with replacing(result) as stream:
                WRITERS["csv"](Result.of_root(root), stream)
        else:
            result = self.out / names.witness
            proof = {key: value for key, value in verdict.items() if key != "status"}
            with replacing(result) as stream:
                stream.write(json_line(proof))
        _conclude(record, verdict, result)

    def _invert_each(self, lines: Iterable[Line], record: Record) -> None:
        record["read"] = _facts_of(Reading(format="lines of graph6 or sparse6"), None, None)
        result = self.out / result_names(self.path).many_graphs
        counts = {"error": 0, "not_line_graph": 0, "ok": 0}  # the worst first
        with replacing(result) as stream:
            for number, judged in self._verdicts(lines):
                counts[judged.verdict["status"]] += 1
                stream.write(json_line({"line": number, **judged.verdict, **self._listed(judged)}))
        worst = next(status for status, count in counts.items() if count)
        verdict: Record = {"status": worst, "graphs": counts}
        total = sum(counts.values())
        if counts["ok"] < total:
            verdict["message"] = f"{counts['ok']:,} of {total:,} graphs have a root"
        _conclude(record, verdict, result)

    def _listed(self, judged: _Judged) -> Record:
        _, root, mended = judged
        if root is None:
            return {}
        listed = {"edges": root.edges.tolist()}
        if self.way_on.name == DROP:
            listed["vertices"] = root.vertices.tolist()
        if mended:
            listed["added"] = mended.added.tolist()
            listed["removed"] = mended.removed.tolist()
        return listed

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
            return _Judged(_refused(outcome))
        if isinstance(outcome, InvalidGraphError):
            return _Judged({"status": "error", "message": str(outcome)})
        if isinstance(outcome, Exception):
            raise outcome
        root, mended = outcome, None
        if isinstance(outcome, Repair):
            root, mended = outcome.root, outcome
        verdict: Record = {"status": "ok", "n_nodes": root.n_nodes}
        if self.way_on.name == DROP:
            verdict["dropped"] = n_vertices - len(root.edges)
        if mended:
            verdict |= costs_of(mended)
        return _Judged(verdict, root, mended)

    def _fingerprint(self) -> list[Any]:
        # Unlike the modification time, the change time cannot be set back. Backends all agree.
        status = self.path.stat()
        times = str(status.st_mtime_ns), str(status.st_ctime_ns)
        *reading, _ = astuple(self.options)  # the last does not change the result
        reading.append(self.way_on.name == "repair")
        options = json.dumps([self.k3, self.method, *reading, *self.way_on])
        return [status.st_size, *times, options]


def result_names(path: Path) -> ResultNames:
    """The digest keeps inputs of one name apart."""
    digest = hashlib.sha256(os.fsencode(path)).hexdigest()[:12]
    name = os.fsencode(path.name)[:150].decode(errors="ignore")
    stem = f"{name}-{digest}"
    return ResultNames(f"{stem}.csv", f"{stem}.witness.json", f"{stem}.jsonl", f"{stem}.edits.csv")


def json_line(record: Record) -> bytes:
    stamped = dict(record)
    stamped.setdefault(stamp.KEY, stamp.VERSION)
    return json.dumps(stamped).encode() + b"\n"


def _size_of(path: Path) -> int:
    return path.stat().st_size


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
    record |= verdict | {"result": result.name, "result_bytes": _size_of(result)}
