"""Reading back what we wrote: roots, witnesses, and the edits of repairs."""

import csv
import io
import json
import os
from collections.abc import Hashable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Final, NamedTuple

import numpy as np

from .._errors import InvalidGraphError, NotALineGraphError, in_message
from .._file_graph import FileGraph
from .._graph import SIMPLE, TRAITS, HostArray, Kind, Numerals
from .._options import Options
from .._root import RootGraph
from . import opened, stamp
from .file_graph import ListedGraph
from .formats import recognise
from .source import Source
from .spreadsheet import unguard

# The `backend` of a root that was read, and not found.
STORED: Final = "file"
EDITS_HEADER = "source,target,edit"
_BYTES_PER_CHARACTER = 12


class Edits(NamedTuple):
    """What a `Repair` claims, or as much of it as a file holds.

    Attributes:
        kind: That of the root, if there is no root to tell.
        is_weighed: Whether the input's values were read.
        are_named: Whether the vertices are given by name, and not by their links' places.
    """

    added: Any
    removed: Any
    root: RootGraph | None = None
    witnesses: Any = ()
    cost: float | None = None
    lower_bound: float = 0
    remove_cost: float | None = None
    kind: Kind | None = None
    is_weighed: bool = False
    are_named: bool = False


def read_root(path: str | os.PathLike[str]) -> RootGraph:
    """Load a root that `write` or the command wrote, in any format and from any release.

    **It is not verified** until `verify` is called on it.

    Args:
        path: The file, which may be compressed.

    Returns:
        The root, whose `backend` is "file". Its `labels` are the file's `link` names, or None if
        those just count its rows. CSV holds them as text. For the root of a line subgraph they are
        the names, or else the indices, of the vertices that were kept.

    Raises:
        InvalidGraphError: The file is damaged, or holds no root.
        OSError: The file cannot be opened.

    Examples:
        >>> import marinlinga_gpu as mg
        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     mg.write(f"{folder}/root.csv", mg.invert([[0, 1], [1, 0]]))
        ...     mg.read_root(f"{folder}/root.csv")
        RootGraph(3 nodes, 2 links, backend='file')
    """
    with opened(path, Options(), _ignore) as source:
        graph = _read_links(source)
        if graph._links is None and len(graph._pairs):
            raise InvalidGraphError(
                "this is no root of ours, whose columns are source, target and link; read takes it"
            )
        return _root_of(graph)


def read_result(path: str | os.PathLike[str]) -> RootGraph | Edits | NotALineGraphError:
    """Load the root, edits or refusal that a file holds.

    A root of a batch comes with the edits that lie beside it.
    """
    with opened(path, Options(), _ignore) as source:
        if source.head_text.startswith(EDITS_HEADER):
            return _edits_in_csv(source.text(_BYTES_PER_CHARACTER))
        if source.head_text.startswith(('{"added": ', '{"message": ')):
            return claim_in(json.loads(source.text(_BYTES_PER_CHARACTER)), are_named=True)
        root = _root_of(_read_links(source))
    beside = Path(path).with_suffix(".edits.csv") if Path(path).suffix else None
    if beside and beside.is_file():
        return with_edits(root, beside)
    return root


def with_edits(root: RootGraph, path: str | os.PathLike[str]) -> Edits:
    edits = read_result(path)
    if not isinstance(edits, Edits):
        raise InvalidGraphError(f"{os.fspath(path)} holds no edits")
    return edits._replace(root=root)


def claim_in(document: dict[str, Any], are_named: bool) -> Edits | NotALineGraphError:
    """The witness or the edits in a JSON object of ours."""
    kind = stamp.require_known(document[stamp.KEY], document.get(stamp.KIND_KEY))
    if "witness" in document:
        labels = list(map(_as_name, document["witness_labels"]))
        facts = document["message"], document["witness"], labels, document["forbidden"]
        return NotALineGraphError(*facts)
    price = document.get("remove_cost", 1)
    has_proof = "witnesses" in document
    return Edits(
        document["added"],
        document["removed"],
        witnesses=document.get("witnesses", ()),
        cost=document["cost"],
        lower_bound=document["lower_bound"] if has_proof else 0,
        remove_cost=None if price is None else float(price),
        kind=kind,
        is_weighed=price is None,
        are_named=are_named,
    )


def _ignore(note: str) -> None:
    """Drop a note, as those on guesses do not concern a file of our own."""


def _as_name(value: object) -> Hashable:
    return tuple(map(_as_name, value)) if isinstance(value, list) else value


def _read_links(source: Source) -> ListedGraph:
    graph: FileGraph = recognise(source, Options()).read(source, Options())
    if not isinstance(graph, ListedGraph):
        raise InvalidGraphError("this is a matrix, and no root; read takes it")
    return graph


def _root_of(graph: ListedGraph) -> RootGraph:
    edges = np.ascontiguousarray(graph._pairs, np.int32)
    if isinstance(graph._names, list):  # the nodes are no plain integers
        _, nodes = np.unique(list(map(_as_node, graph._names)), return_inverse=True)
        edges = nodes.astype(np.int32)[edges]
    if not TRAITS[graph.kind].is_directed and (edges[:, 0] > edges[:, 1]).any():
        edges = np.sort(edges)
    return RootGraph(edges, _labels_of(graph._links), STORED, kind=graph.kind or SIMPLE)


def _as_node(name: Hashable) -> float:
    with suppress(ValueError):
        number = float(str(name))
        if number.is_integer():
            return number
    raise InvalidGraphError(f"a root's nodes are whole numbers, and one is {in_message(name)}")


def _labels_of(links: HostArray | None) -> Sequence[Hashable] | None:
    """The names of the links, or None if they only count the rows.

    `links` are integers if they were read as text, and else the file's own values.
    """
    if links is None:
        return None
    if links.dtype.kind in "iu":
        return None if np.array_equal(links, np.arange(len(links))) else Numerals(links)
    labels = links.tolist()
    return None if labels == list(range(len(labels))) else labels


def _edits_in_csv(text: str) -> Edits:
    pairs: dict[str, list[tuple[str, str]]] = {"added": [], "removed": []}
    rows = csv.reader(io.StringIO(text, newline=""))
    next(rows)
    for row in filter(None, rows):
        if len(row) < 3 or row[2] not in pairs:
            raise InvalidGraphError(f"line {rows.line_num}: this is no edit")
        pairs[row[2]].append((unguard(row[0]), unguard(row[1])))
    return Edits(pairs["added"], pairs["removed"], are_named=True)
