"""One input of a batch: the work on it, and its record."""

import json
import os
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from enum import Enum, auto
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

from ... import __version__
from ..._errors import InvalidGraphError, NotALineGraphError, note, notes_to
from ..._file_graph import FileGraph
from ..._gate import admit
from ..._gate.probabilities import remark_on_values
from ..._graph import Graph, Reading
from ..._io import opened, stamp
from ..._io.atomic import replacing
from ..._io.formats import recognise
from ..._io.graph6 import ONE_TO_A_LINE, numbered_lines, parse_line, parse_only_line
from ..._io.scored import no_probabilities
from ..._io.write import WRITERS, Result
from ..._io.write.edits import EDIT_WRITERS, costs_of
from ..._options import DROP, REPAIR, Options
from ..._root import Repair, RootGraph
from ..lines import Line, with_outcomes
from ..messages import describe_error
from ..ways_on import root_by_way_on
from .records import Record, as_recorded, json_line, place_of, status_of
from .results import EDITS, ENDINGS, MANY_GRAPHS, WITNESS, checksum_of, facts_of, result_name

# Raised whenever any file reads otherwise than before, so that a rerun reads such files again.
READERS = 5


class Mishap(Enum):
    """A failure that other jobs may have caused."""

    OUT_OF_MEMORY = auto()
    DEVICE_LOST = auto()
    WORKER_DIED = auto()


class Ended(NamedTuple):
    record: Record
    mishap: Mishap | None = None


class _Judged(NamedTuple):
    """`verdict` has what goes into the record."""

    verdict: Record
    root: RootGraph | None = None
    mended: Repair | None = None


@dataclass(frozen=True)
class Job:
    """The input at `path`, which messages call `shown`, and the folder for its result."""

    shown: str
    path: Path
    out: Path
    options: Options

    def run(self) -> Ended:
        started = time.perf_counter()
        record = self.failure("")
        mishap = None
        try:
            for ending in ENDINGS:
                self._result(ending).unlink(missing_ok=True)
            record |= self.identity()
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
            "backend": self.options.backend,
            "seconds": None,
            "message": message,
            **place_of(self.path, self.out),
            "options": as_recorded(self.options),
            "version": __version__,
            "time": datetime.now(UTC).isoformat(timespec="seconds"),
            "fingerprint": None,
            "readers": READERS,
            stamp.KEY: stamp.VERSION,
        }

    def identity(self) -> Record:
        """What a record says of the input as it is now, and of the options."""
        options = as_recorded(self.options)
        fingerprint = [*status_of(self.path), json.dumps(options)]
        known = {"input": self.shown, "fingerprint": fingerprint, "options": options}
        return known | place_of(self.path, self.out)

    def _result(self, ending: str) -> Path:
        return self.out / result_name(self.path, ending)

    def _invert(self, record: Record) -> None:
        if not self.path.is_file():
            if self.path.is_dir():
                os.listdir(self.path)  # raises what kept it from being searched
            raise OSError(f"{self.shown} is not a regular file")
        # Taken first, so that a file that changes meanwhile is done again.
        record["checksum"] = checksum_of(self.path)
        notes: list[str] = record.setdefault("notes", [])
        with opened(self.path, self.options, notes.append) as source:
            format = recognise(source, self.options)
            if format.name not in ONE_TO_A_LINE:
                from_file = format.read(source, self.options)
            elif self.options.is_scored:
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
        n_vertices = from_file.n_vertices
        record["n_links"] = n_vertices
        graph, n_edges = from_file._counted(self.options.kind)
        record["read"] = _reading_facts(from_file._how_read(), n_vertices, n_edges)
        if self.options.way_on == REPAIR:
            note(remark_on_values(from_file, graph))
        verdict, root, mended = self._verdict(self._solve(graph), n_vertices)
        if mended:
            with replacing(self._result(EDITS)) as stream:
                EDIT_WRITERS["csv"](mended, stream)
            verdict |= facts_of("edits", self._result(EDITS))
        if root:
            result = self._result(self.options.to)
            with replacing(result) as stream:
                WRITERS[self.options.to](Result.of_root(root, mended), stream)
        else:
            result = self._result(WITNESS)
            proof = {key: value for key, value in verdict.items() if key != "status"}
            with replacing(result) as stream:
                stream.write(json_line(proof))
        _conclude(record, verdict, result)

    def _invert_each(self, lines: Iterable[Line], record: Record) -> None:
        record["read"] = _reading_facts(Reading(format="lines of graph6 or sparse6"), None, None)
        result = self._result(MANY_GRAPHS)
        counts = {"error": 0, "not_line_graph": 0, "ok": 0}  # the worst first
        n_edits = 0
        with replacing(result) as stream:
            for number, judged in self._verdicts(lines):
                counts[judged.verdict["status"]] += 1
                n_edits += judged.verdict.get("n_edits", 0)
                stream.write(json_line({"line": number, **judged.verdict, **self._listed(judged)}))
        worst = next(status for status, count in counts.items() if count)
        verdict: Record = {"status": worst, "graphs": counts}
        if self.options.way_on == REPAIR:
            verdict["n_edits"] = n_edits
        total = sum(counts.values())
        if counts["ok"] < total:
            verdict["message"] = f"{counts['ok']:,} of {total:,} graphs have a root"
        _conclude(record, verdict, result)

    def _listed(self, judged: _Judged) -> Record:
        _, root, mended = judged
        if root is None:
            return {}
        listed = {"edges": root.edges.tolist()}
        if self.options.way_on == DROP:
            listed["vertices"] = root.vertices.tolist()
        if mended:
            listed["added"] = mended.added.tolist()
            listed["removed"] = mended.removed.tolist()
        if mended and mended.confidence is not None:
            listed["confidences"] = mended.confidence.tolist()
        return listed

    def _verdicts(self, lines: Iterable[Line]) -> Iterator[tuple[int, _Judged]]:
        if not self.options.way_on:
            for outcome, (number, _) in with_outcomes(lines, self.options):
                yield number, self._verdict(outcome, 0)
            return
        for number, text in lines:
            try:
                graph = admit(parse_line(number, text, self.options), self.options.kind)
                yield number, self._verdict(self._solve(graph), graph.matrix.shape[0])
            except InvalidGraphError as error:
                yield number, self._verdict(error, 0)

    def _solve(self, graph: Graph) -> RootGraph | Repair | NotALineGraphError:
        try:
            root, mended = root_by_way_on(graph, self.options)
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
        if self.options.way_on == DROP:
            verdict["dropped"] = n_vertices - len(root.edges)
        if mended:
            verdict |= costs_of(mended)
            verdict["n_edits"] = len(mended.added) + len(mended.removed)
        return _Judged(verdict, root, mended)


def _reading_facts(reading: Reading, n_vertices: int | None, n_edges: int | None) -> Record:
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
    record |= verdict | facts_of("result", result)


Runner = Callable[[list[Job]], Iterator[tuple[Job, Ended]]]


def with_second_tries(run: Runner, jobs: list[Job]) -> Iterator[Record]:
    """Yield a record for each job. One that met a mishap is tried once more, alone.

    The second tries come last, when nothing else takes any memory.
    """
    unlucky = []
    for job, ended in run(jobs):
        if ended.mishap:
            unlucky.append(job)
        else:
            yield ended.record
    for job in unlucky:
        for _, ended in run([job]):
            yield ended.record
