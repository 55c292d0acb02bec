"""Input as people bring it: in its natural order, unsorted, one-sided, or as coordinates."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy.sparse import coo_array, eye_array, triu

import marinlinga_gpu as mg

from . import graphs
from .cases import CASES, MATVEC, QUICK_SCALE, check_root
from .timing import Row, Settings, compare


def as_brought(settings: Settings) -> Iterator[Row]:
    side = settings.size(700, 30)
    for name, edges in ("grid", graphs.grid(side)), ("honeycomb", graphs.honeycomb(side * 8 // 7)):
        for order, listed in ("by direction", edges), ("by node", np.unique(edges, axis=0)):
            matrix = mg.line_graph(listed).astype(np.float64)
            ours = partial(mg.invert, matrix, settings.backend)
            check_root(ours(), matrix)
            product = partial(matrix.__matmul__, np.ones(matrix.shape[0]))
            yield compare(f"{name}, edges {order}", ours, MATVEC, product, settings.rounds, 4)

    matrix = CASES[1].matrix(QUICK_SCALE if settings.quick else 1)
    canonical = partial(mg.invert, matrix, settings.backend)
    for name, form, at_most in forms_of(matrix):
        ours = partial(mg.invert, form, settings.backend)
        if not np.array_equal(ours().edges, canonical().edges):
            raise AssertionError(f"{name} gives another root")
        yield compare(name, ours, "canonical CSR", canonical, settings.size(7, 1), at_most)


def forms_of(matrix: Any) -> Iterator[tuple[str, Any, float]]:
    rng = np.random.default_rng(0)
    incidence = graphs.incidence(mg.invert(matrix).edges)
    product = incidence @ incidence.T
    yield "R @ R.T - 2I", product - 2 * eye_array(matrix.shape[0], format="csr"), 3
    order = rng.permutation(matrix.shape[0])
    there, back = matrix[order][:, order].sorted_indices(), np.argsort(order)
    yield "A[p][:, p]", there[back][:, back], 3
    yield "upper triangle", triu(matrix, format="csr"), 4
    entries, order = matrix.tocoo(), rng.permutation(matrix.nnz)
    places = entries.row[order], entries.col[order]
    yield "COO in random order", coo_array((entries.data, places), matrix.shape), 8
