"""The one gate through which all input passes.

`admit` makes only the checks that are cheap, or that later steps need to be safe. Verification
proves the rest for a line graph, so `pattern` and `symmetry` look for faults only after it fails.
"""

import sys
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.limits import require_square
from .._errors import InvalidGraphError
from .._file_graph import FileGraph
from .._graph import SIMPLE, TRAITS, Graph, HostArray, Kind
from . import dense, device, objects, pyg, sparse, tensors


def admit(source: Any, kind: Kind = SIMPLE) -> Graph:
    """Wrap whatever the caller gave as a square numeric matrix, without copying it if possible."""
    graph = _admit(source, kind)
    if graph.kind == kind:
        return graph
    return replace(graph, kind=kind)


def _admit(source: Any, kind: Kind) -> Graph:
    if type(source) is np.ndarray:
        return _admit_dense(source)
    if isinstance(source, Graph):
        return source
    if isinstance(source, FileGraph):
        return source._to_graph(kind)
    if isinstance(source, str | bytes):
        raise InvalidGraphError(f"expected a matrix or a graph, got the text {str(source)[:60]!r}")
    if is_sparse(source):
        require_square(source.shape)
        return Graph(sparse.to_checked(source))
    graph = objects.graph_in(source, TRAITS[kind].is_directed)
    if graph is not None:
        return graph
    if pyg.is_graph(source):
        return Graph(pyg.adjacency_of_graph(source))
    if device.is_on_device(source):
        matrix = device.adopt(source)
        if hasattr(matrix, "tocoo"):
            require_square(matrix.shape)
        else:
            require_square(matrix.shape, _if_edges(matrix.shape))
        return Graph(matrix, on_device=True)
    if tensors.is_tensor(source):
        return admit(tensors.to_host(source))
    return _admit_dense(dense.to_array(source), is_list=not hasattr(source, "shape"))


def on_host(graph: Graph) -> Graph:
    """The same graph, downloaded if it is on a device."""
    if not graph.on_device:
        return graph
    return admit(device.download(graph.matrix), graph.kind)


def is_sparse(source: object) -> bool:
    module = sys.modules.get("scipy.sparse")
    return module is not None and bool(module.issparse(source))


def _admit_dense(array: HostArray, is_list: bool = False) -> Graph:
    if array.shape == (0,):
        array = array.reshape(0, 0)
    require_square(array.shape, _if_edges(array.shape, is_list))
    return Graph(dense.to_numbers(array))


def _if_edges(shape: tuple[int, ...], is_list: bool = False) -> str:
    """Advice for a matrix that is not square, if it may be an edge list."""
    if len(shape) != 2 or shape[0] == shape[1]:
        return ""
    if shape[0] == 2:
        what = "columns"
        pairs = "list(zip(*edges))" if is_list else "edges.T.tolist()"
    elif shape[1] in (2, 3):
        what = "rows"
        pairs = "[row[:2] for row in edges]" if is_list else "edges[:, :2].tolist()"
    else:
        return ""
    return (
        f"; if its {what} are an edge list, take pairs = {pairs}; then "
        "invert(networkx.from_edgelist(pairs)) inverts that graph, and line_graph(pairs) builds "
        "its line graph"
    )
