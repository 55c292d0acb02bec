"""The one gate through which all input passes.

`admit` makes only the checks that are cheap, or that later steps need to be safe. Verification
proves the rest for a line graph, so `pattern` and `symmetry` look for faults only after it fails.
"""

import os
import sys
from typing import Any

import numpy as np

from .._errors import InvalidGraphError
from .._graph import Graph, require_square
from . import dense, objects, sparse

_DLPACK_GPUS = (2, 10, 13)  # CUDA, ROCm and CUDA managed memory


def admit(source: Any) -> Graph:
    """Wrap whatever the caller gave as a square numeric matrix, without copying it if possible."""
    if type(source) is np.ndarray:
        return _admit_dense(source)
    if isinstance(source, Graph):
        return source
    if hasattr(type(source), "_to_graph"):  # what `read` returns
        return source._to_graph()
    if isinstance(source, str | bytes | os.PathLike):
        raise InvalidGraphError(
            f"expected a matrix or a graph, got the text {str(source)[:60]!r}; "
            "to open a file, use marinlinga_gpu.read(path)"
        )
    if is_sparse(source):
        require_square(source.shape)
        return Graph(sparse.to_compressed(source))
    if (graph := objects.convert(source)) is not None:
        return graph
    if is_on_device(source):
        from .._backends.cuda.arrays import adopt

        matrix = adopt(source)
        require_square(matrix.shape)
        return Graph(matrix, on_device=True)
    return _admit_dense(dense.to_array(source))


def on_host(graph: Graph) -> Graph:
    """The same graph, downloaded if it is on a device."""
    if not graph.on_device:
        return graph
    from .._backends.cuda.arrays import download

    return admit(download(graph.matrix))


def is_sparse(source: Any, package: str = "scipy.sparse") -> bool:
    module = sys.modules.get(package)
    return module is not None and bool(module.issparse(source))


def is_on_device(source: Any) -> bool:
    if hasattr(source, "__dlpack_device__") and not isinstance(source, np.ndarray):
        return source.__dlpack_device__()[0] in _DLPACK_GPUS
    return hasattr(source, "__cuda_array_interface__") or is_sparse(source, "cupyx.scipy.sparse")


def _admit_dense(array: Any) -> Graph:
    if array.shape == (0,):
        array = array.reshape(0, 0)
    require_square(array.shape)
    return Graph(dense.to_numbers(array))
