"""A short test of one backend. On a GPU it launches every kernel."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

import marinlinga_gpu as mg

from ..._base.device import with_cusparse
from ..._graph import KINDS, METHODS, TRAITS, Array, Backend, Csr
from .samples import (
    essence,
    grid,
    on_gpu,
    path,
    random_graph,
    shuffled,
    small_line_graphs,
    why_no_cusparse,
)

_MOST_DENSE_LINKS = 999


def failures(backend: Backend) -> Iterator[str]:
    """The name of each check that fails."""
    yield from _wrong_simple_roots(backend)
    # Only a GPU has code of its own for these, and it builds them as sparse matrices.
    if backend == "cupy" and not why_no_cusparse():
        yield from _wrong_other_kinds(backend)
    yield from _wrong_packs(backend)


def _wrong_simple_roots(backend: Backend) -> Iterator[str]:
    roots = {
        "a dense graph": random_graph(40, 600),
        "a sparse graph": random_graph(1500, 6000),  # whose levels are too wide for one block
        "small components": random_graph(600, 360),
        "a grid": grid(20),
        "a long path": path(1500),
    }
    for (title, edges), method in product(roots.items(), METHODS):
        matrix = mg.line_graph(shuffled(edges), backend="numpy").astype(bool)
        expected = mg.invert(matrix, "numpy", method=method).edges
        if _differ(mg.line_graph(expected, backend="numpy"), matrix):
            yield f"the root of {title}, {method}"
        for name, form in _forms(matrix, backend).items():
            found = mg.invert(form, backend, method=method).edges
            if not np.array_equal(found, expected):
                yield f"{title}, {name}, {method}"


def _wrong_other_kinds(backend: Backend) -> Iterator[str]:
    edges = grid(9).repeat(2, axis=0)
    for kind in KINDS:
        if not TRAITS[kind].has_parallels:
            continue
        built = mg.line_graph(edges, kind=kind, backend=backend)
        rebuilt = mg.line_graph(mg.invert(built, kind=kind), backend="numpy")
        if _differ(rebuilt, mg.line_graph(edges, kind=kind, backend="numpy")):
            yield f"a {kind} root"


def _wrong_packs(backend: Backend) -> Iterator[str]:
    spoilt = mg.line_graph(grid(9), backend="numpy").toarray()
    spoilt[50, 99] = spoilt[99, 50] = 1
    samples: dict[str, Any] = {"a refusal": [spoilt], "a stack": small_line_graphs(50, 0.2)}
    for title, inputs in samples.items():
        one_by_one = essence(mg.invert_many(iter(inputs), "numpy"))
        together = essence(mg.invert_many(inputs, backend))
        if together != one_by_one:
            yield title


def _forms(matrix: Csr, backend: Backend) -> dict[str, Any]:
    forms: dict[str, Array] = {"sparse": matrix}
    if matrix.shape[0] <= _MOST_DENSE_LINKS:
        forms["dense"] = matrix.toarray()
    if backend != "cupy":
        return forms
    if "dense" in forms:
        forms["dense on the GPU"] = on_gpu(forms["dense"])
    if not why_no_cusparse():
        forms["sparse on the GPU"] = on_gpu(matrix)
        forms["repeated entries"] = _in_halves_on_gpu(matrix)
    return forms


def _in_halves_on_gpu(matrix: Csr) -> Any:
    rows, columns = np.tile(matrix.nonzero(), 2)
    halves = np.full(len(rows), 0.5, np.float32)
    places = on_gpu(rows), on_gpu(columns)
    with with_cusparse() as sparse:
        return sparse.coo_array((on_gpu(halves), places), shape=matrix.shape)


def _differ(first: Any, second: Any) -> bool:
    return bool((first != second).nnz)
