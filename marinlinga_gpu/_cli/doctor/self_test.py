"""A short test of one backend. On a GPU it launches every kernel."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

import marinlinga_gpu as mg

from ..._graph import KINDS, METHODS, BackendChoice
from .samples import grid, random_graph, shuffled, small_line_graphs
from .speed import on_gpu


def failures(backend: BackendChoice) -> Iterator[str]:
    """The name of each check that fails."""
    roots = {
        "a dense graph": random_graph(40, 600),
        "a sparse graph": random_graph(1500, 6000),  # whose levels are too wide for one block
        "small components": random_graph(600, 360),
        "a grid": grid(20),
        "a long path": np.column_stack([np.arange(1500), np.arange(1, 1501)]),
    }
    for (title, edges), method in product(roots.items(), METHODS):
        matrix = mg.line_graph(shuffled(edges), backend="numpy").astype(bool)
        expected = mg.invert(matrix, "numpy", method=method).edges
        if (mg.line_graph(expected, backend="numpy") != matrix).nnz:
            yield f"the root of {title}, {method}"
        for name, form in _forms(matrix, backend).items():
            if not np.array_equal(mg.invert(form, backend, method=method).edges, expected):
                yield f"{title}, {name}, {method}"

    # Only a GPU has code of its own for these, and Numba would take long to compile them.
    for kind in KINDS[1:] if backend == "cupy" else ():
        built = mg.line_graph(edges := grid(9).repeat(2, axis=0), kind=kind, backend=backend)
        rebuilt = mg.line_graph(mg.invert(built, kind=kind), backend="numpy")
        if (rebuilt != mg.line_graph(edges, kind=kind, backend="numpy")).nnz:
            yield f"a {kind} root"

    spoilt = mg.line_graph(grid(9), backend="numpy").toarray()
    spoilt[50, 99] = spoilt[99, 50] = 1
    for title, inputs in ("a refusal", [spoilt]), ("a stack", small_line_graphs(50, 0.2)):
        one_by_one = _essence(mg.invert_many(iter(inputs), "numpy"))
        if _essence(mg.invert_many(inputs, backend)) != one_by_one:
            yield title


def _forms(matrix: Any, backend: BackendChoice) -> dict[str, Any]:
    forms = {"sparse": matrix} | ({"dense": matrix.toarray()} if matrix.shape[0] < 1000 else {})
    if backend == "cupy":
        from cupyx.scipy.sparse import coo_array

        forms |= {f"{name} on the GPU": on_gpu(form) for name, form in forms.items()}
        halves = np.full(2 * matrix.nnz, 0.5, np.float32), *np.tile(matrix.nonzero(), 2)
        values, rows, columns = map(on_gpu, halves)
        forms["repeated entries"] = coo_array((values, (rows, columns)), shape=matrix.shape)
    return forms


def _essence(outcomes: Any) -> list[object]:
    return [own.edges.tolist() if isinstance(own, mg.RootGraph) else str(own) for own in outcomes]
