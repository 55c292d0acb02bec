"""The graphs of PyTorch Geometric, which is never imported."""

from typing import Any

import numpy as np

from .._base.edges import adjacency_of
from .._base.limits import require_room_for
from .._errors import InvalidGraphError
from .._graph import Csr, HostArray
from .device import host_values
from .objects import is_a
from .sparse import check_range

_PACKAGE = "torch_geometric.data"


def is_graph(source: Any) -> bool:
    return is_a(source, _PACKAGE, "Data") or is_a(source, _PACKAGE, "HeteroData")


def edge_index_of(data: Any) -> Any:
    if is_a(data, _PACKAGE, "HeteroData"):
        raise InvalidGraphError(
            "a HeteroData has several types of edge; pass data.to_homogeneous()"
        )
    if data.edge_index is None:
        raise InvalidGraphError(f"this {type(data).__name__} has no edge_index")
    return data.edge_index


def arcs_on_host(data: Any) -> HostArray:
    """The graph's arcs as `(m, 2)` nodes, which are checked to be in range."""
    columns = np.asarray(host_values(edge_index_of(data)))
    if columns.ndim != 2 or len(columns) != 2:
        raise InvalidGraphError(f"edge_index must be of shape (2, m), not {columns.shape}")
    require_room_for(data.num_nodes)
    check_range("edge_index", columns.ravel(), data.num_nodes)
    return columns.T


def adjacency_of_graph(data: Any) -> Csr:
    return adjacency_of(arcs_on_host(data), data.num_nodes, directed=True)
