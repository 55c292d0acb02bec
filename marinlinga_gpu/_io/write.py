"""Writing a root or a line graph, in forms that other tools and our own readers open."""

import csv
import io
import json
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from .._graph import HostArray
from . import stamp
from .spreadsheet import GUARD_NOTICE, guard

_ROWS_PER_WRITE = 1 << 16


@dataclass(frozen=True)
class Result:
    """A graph to write. The labels name the edges of a root, and the vertices of a line graph."""

    edges: HostArray
    n_vertices: int
    labels: Sequence[Any] | None
    is_root: bool

    @property
    def names(self) -> Sequence[Any]:
        return self.labels or range(len(self.edges) if self.is_root else self.n_vertices)


def format_of(path: Path, default: str) -> str:
    suffix = path.suffix.lower().removeprefix(".")
    if suffix not in (*WRITERS, "", "txt"):
        raise ValueError(f"cannot write {path}: end its name with .{', .'.join(WRITERS)}")
    return suffix if suffix in WRITERS else default


def _write_csv(result: Result, stream: BinaryIO) -> None:
    names = [guard(str(label)) for label in result.labels] if result.labels else result.names
    if not result.is_root and len(np.unique(result.edges)) < result.n_vertices:
        raise ValueError("CSV would lose the line graph's isolated vertices; write .mtx or .json")
    if not result.is_root and result.labels and names != list(result.labels):
        stream.write(GUARD_NOTICE.encode())
    stream.write(b"source,target,link\n" if result.is_root else b"source,target\n")
    for start in range(0, len(result.edges), _ROWS_PER_WRITE):
        stop = start + _ROWS_PER_WRITE
        ends, text = result.edges[start:stop].T.tolist(), io.StringIO()
        columns = (
            [*ends, names[start:stop]]
            if result.is_root
            else [[names[k] for k in end] for end in ends]
        )
        # Unquoted, a name that starts a row with # would read back as a comment.
        needs_quotes = not result.is_root or any("\r" in str(name) for name in columns[-1])
        quoting: Any = csv.QUOTE_NONNUMERIC if needs_quotes else csv.QUOTE_MINIMAL
        csv.writer(text, lineterminator="\n", quoting=quoting).writerows(zip(*columns, strict=True))
        stream.write(text.getvalue().encode())


def _lower_triangle(result: Result) -> Any:
    from scipy.sparse import coo_array

    m = len(result.edges)
    values = np.arange(1, m + 1) if result.is_root else np.ones(m, np.int8)
    places = result.edges.max(axis=1), result.edges.min(axis=1)
    return coo_array((values, places), shape=(result.n_vertices, result.n_vertices))


def _write_mtx(result: Result, stream: BinaryIO) -> None:
    from scipy.io import mmwrite

    kind = "root (each value is its link's number, from 1)" if result.is_root else "graph"
    comments = [f"{stamp.KEY} {stamp.VERSION} {kind}"]
    comments += [f"label {json.dumps(label)}" for label in result.labels or ()]
    field = "integer" if result.is_root else "pattern"
    # SciPy seeks in the stream, which standard output may not allow.
    text = io.BytesIO()
    mmwrite(text, _lower_triangle(result), "\n".join(comments), field, symmetry="symmetric")
    stream.write(text.getbuffer())


def _write_npz(result: Result, stream: BinaryIO) -> None:
    lower = _lower_triangle(result)
    matrix = (lower + lower.T).tocsr()
    arrays: dict[str, Any] = {
        **{name: getattr(matrix, name) for name in ("data", "indices", "indptr", "shape")},
        "format": b"csr",
        "_is_array": True,
        "labels_json": np.frombuffer(json.dumps(result.labels).encode(), np.uint8),
        stamp.KEY: stamp.VERSION,
    }
    if result.is_root:
        arrays["edges"] = result.edges
    np.savez(stream, **arrays)


def _node_link(result: Result) -> tuple[Sequence[Any], list[dict[str, Any]]]:
    names, pairs = result.names, result.edges.tolist()
    if not result.is_root:
        return names, [{"source": names[a], "target": names[b]} for a, b in pairs]
    edges = [{"source": a, "target": b, "link": names[k]} for k, (a, b) in enumerate(pairs)]
    return range(result.n_vertices), edges


def _write_json(result: Result, stream: BinaryIO) -> None:
    nodes, edges = _node_link(result)
    document = {
        "directed": False,
        "multigraph": False,
        "graph": {stamp.KEY: stamp.VERSION},
        "nodes": [{"id": node} for node in nodes],
        "edges": edges,
    }
    stream.write(json.dumps(document).encode() + b"\n")


def _write_graphml(result: Result, stream: BinaryIO) -> None:
    import networkx as nx

    for label in result.labels or ():
        if re.search("[\0-\x08\x0b-\x1f\ufffe\uffff]", str(label)):
            raise ValueError(f"GraphML cannot hold the control character in {label!r}; write .json")
    nodes, edges = _node_link(result)
    graph = nx.Graph(**{stamp.KEY: stamp.VERSION})
    graph.add_nodes_from(nodes)
    for index, edge in enumerate(edges):
        graph.add_edge(edge.pop("source"), edge.pop("target"), **edge, index=index)
    nx.write_graphml_xml(graph, stream)


WRITERS: dict[str, Callable[[Result, BinaryIO], None]] = {
    "csv": _write_csv,
    "mtx": _write_mtx,
    "npz": _write_npz,
    "graphml": _write_graphml,
    "json": _write_json,
}
