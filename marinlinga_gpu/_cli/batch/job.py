"""One input of a batch: the work on it, and its record."""

import hashlib
import json
import os
import re
import time
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import Any

from ..._errors import NotALineGraphError
from ..._invert import invert
from ..._io import read_with, stamp
from ..._io.atomic import replacing
from ..._io.options import Options
from ..._io.write import WRITERS, Result
from ..messages import describe_error

Record = dict[str, Any]

RESULT_NAME = re.compile(r".*-[0-9a-f]{12}\.(csv|witness\.json)")
_ROOT_SUFFIX, _WITNESS_SUFFIX = ".csv", ".witness.json"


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
        """Whether `record` came from this very file and these options, and its result is there."""
        if record is None or record.get("fingerprint") is None:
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
            for suffix in _ROOT_SUFFIX, _WITNESS_SUFFIX:
                self._result_path(suffix).unlink(missing_ok=True)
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
            stamp.KEY: stamp.VERSION,
        }

    def _invert(self, record: Record) -> None:
        if not self.path.is_file():
            raise OSError(f"{self.shown} is not a regular file")
        notes: list[str] = record.setdefault("notes", [])
        graph = read_with(self.path, self.options, notes.append)
        record["n_links"] = graph.n_vertices
        try:
            root = invert(graph, self.backend, self.k3, method=self.method)
        except NotALineGraphError as refusal:
            proof = {
                "message": str(refusal),
                "witness": list(refusal.witness),
                "witness_labels": list(refusal.witness_labels),
                "forbidden": refusal.forbidden,
            }
            with replacing(result := self._result_path(_WITNESS_SUFFIX)) as stream:
                stream.write(json.dumps(proof | {stamp.KEY: stamp.VERSION}).encode() + b"\n")
            record |= {"status": "not_line_graph", **proof}
        else:
            with replacing(result := self._result_path(_ROOT_SUFFIX)) as stream:
                WRITERS["csv"](Result(root.edges, root.n_nodes, root.labels, is_root=True), stream)
            record |= {"status": "ok", "n_nodes": root.n_nodes}
            del record["message"]
        record |= {"result": result.name, "result_bytes": result.stat().st_size}

    def _result_path(self, suffix: str) -> Path:
        # The digest of the whole path keeps inputs of one name apart, in any batch.
        digest = hashlib.sha256(os.fsencode(self.path)).hexdigest()[:12]
        name = os.fsencode(self.path.name)[:150].decode(errors="ignore")
        return self.out / f"{name}-{digest}{suffix}"

    def _fingerprint(self) -> list[Any]:
        # Unlike the modification time, the change time cannot be set back. Backends all agree.
        status = self.path.stat()
        times = str(status.st_mtime_ns), str(status.st_ctime_ns)
        # Options that came after format 1 show only when set, so its records stay current.
        *first, columns = astuple(self.options)
        later = {"method": (self.method, "sweep"), "columns": (columns, None)}
        changed = [f"{name}={value}" for name, (value, usual) in later.items() if value != usual]
        return [status.st_size, *times, self.k3, *first, *changed]
