"""Invert line graphs: from the adjacency matrix of L(G), get G or a proof that there is none.

>>> import marinlinga_gpu as mg
>>> mg.invert([[0, 1, 0], [1, 0, 1], [0, 1, 0]]).edges.tolist()
[[0, 1], [0, 2], [2, 3]]
"""

from contextlib import suppress as _suppress
from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

__version__ = "0.3.0"

# SciPy imports this, and it registers an exit hook, which fails once the main thread has ended.
# SciPy itself may be first needed later, by a thread that outlives the main one.
with _suppress(RuntimeError):
    _import_module("concurrent.futures.thread")

__all__ = [
    "Backend",
    "BackendUnavailableError",
    "FileGraph",
    "InvalidGraphError",
    "Kind",
    "Method",
    "NotALineGraphError",
    "Repair",
    "RootGraph",
    "VerificationError",
    "anticommutation",
    "available_backends",
    "invert",
    "invert_many",
    "is_line_graph",
    "line_edge_index",
    "line_graph",
    "line_partition",
    "line_subgraph",
    "permute",
    "read",
    "read_root",
    "relabel",
    "repair",
    "verify",
    "write",
]

# Names load on first use: NetworkX imports this package on every `import networkx`.
_HOMES = {
    "Backend": "_graph",
    "BackendUnavailableError": "_errors",
    "FileGraph": "_file_graph",
    "InvalidGraphError": "_errors",
    "Kind": "_graph",
    "Method": "_graph",
    "NotALineGraphError": "_errors",
    "Repair": "_root",
    "RootGraph": "_root",
    "VerificationError": "_errors",
    "anticommutation": "_pauli.anticommutation",
    "available_backends": "_backends.choice",
    "invert": "_invert",
    "invert_many": "_many",
    "is_line_graph": "_many",
    "line_edge_index": "_forward.edge_index",
    "line_graph": "_forward.line_graph",
    "line_partition": "_subgraph",
    "line_subgraph": "_subgraph",
    "permute": "_relabel",
    "read": "_io",
    "read_root": "_io.results",
    "relabel": "_relabel",
    "repair": "_repair",
    "verify": "_verify",
    "write": "_io.write",
}

if _TYPE_CHECKING:
    from . import plot as plot
    from ._backends.choice import available_backends
    from ._errors import (
        BackendUnavailableError,
        InvalidGraphError,
        NotALineGraphError,
        VerificationError,
    )
    from ._file_graph import FileGraph
    from ._forward.edge_index import line_edge_index
    from ._forward.line_graph import line_graph
    from ._graph import Backend, Kind, Method
    from ._invert import invert
    from ._io import read
    from ._io.results import read_root
    from ._io.write import write
    from ._many import invert_many, is_line_graph
    from ._pauli.anticommutation import anticommutation
    from ._relabel import permute, relabel
    from ._repair import repair
    from ._root import Repair, RootGraph
    from ._subgraph import line_partition, line_subgraph
    from ._verify import verify
else:

    def __getattr__(name: str) -> object:
        if name == "plot":
            return _import_module(".plot", __name__)
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        home = _import_module(f".{_HOMES[name]}", __name__)
        globals()[name] = getattr(home, name)
        return globals()[name]

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
