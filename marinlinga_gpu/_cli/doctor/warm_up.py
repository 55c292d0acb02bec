"""One call of every operation, so that its loops are compiled and cached before they are needed."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from scipy.io import mmwrite
from scipy.sparse import csr_array, save_npz

import marinlinga_gpu as mg

from ..._base.edges import adjacency_of
from ..._graph import DIRECTED, KINDS, METHODS, TRAITS, Csr, HostArray, Kind
from .samples import grid, random_graph, small_line_graphs

# A loop is compiled anew for each type of array. These are the usual ones.
_INDEX_TYPES = np.int32, np.int64
_CELL_TYPES = np.bool_, np.float64
# Small inputs, large ones and those beyond 2^20 entries each have loops of their own.
_SIDES_OF_GRIDS = 3, 20
_LINKS_AT_A_HUB = 1100
_SIDE_FOR_FILES = 120


def compile_every_operation() -> None:
    for side in _SIDES_OF_GRIDS:
        for kind in KINDS:
            clean = _line_graph_of_grid(side, kind)
            _run_inversions(clean, kind)
            _run_ways_on(_spoilt(clean), kind)
    _run_heavy_noise()
    _run_large_refusal()
    _run_packs()
    _run_forward(grid(3))
    _run_files()


def _line_graph_of_grid(side: int, kind: Kind) -> Csr:
    edges = grid(side)
    if TRAITS[kind].has_parallels:
        edges = np.concatenate([edges, edges[:2]])
    return mg.line_graph(edges, kind=kind, backend="numba")


def _run_inversions(clean: Csr, kind: Kind) -> None:
    for form in _forms(clean):
        for method in METHODS:
            mg.invert(form, "numba", method=method, kind=kind)
    for form in _forms(_spoilt(clean)):
        with suppress(mg.NotALineGraphError):
            mg.invert(form, "numba", kind=kind)
    if not TRAITS[kind].has_parallels:
        upper_triangle = csr_array(np.triu(clean.toarray()))
        for form in (*_forms(clean), *_forms(upper_triangle)):
            mg.relabel(form, "numba")


def _run_ways_on(spoilt: Csr, kind: Kind) -> None:
    for form in _forms(spoilt):
        if not TRAITS[kind].is_directed:
            mg.line_subgraph(form, kind=kind)
            mg.line_partition(form, kind=kind)
        if not TRAITS[kind].has_twins_apart:
            mg.repair(form, kind=kind)
    if not TRAITS[kind].has_twins_apart:
        mg.repair(spoilt.astype(float), kind=kind, probabilities=True)
        mg.repair(spoilt, kind=kind, scores=True, confidence=True)


def _run_heavy_noise() -> None:
    """Repair a very noisy graph, as only edits that cannot be proved make a repair search on."""
    far_from_any_line_graph = adjacency_of(random_graph(30, 120), 30)
    mg.repair(far_from_any_line_graph, remove_cost="auto")


def _run_large_refusal() -> None:
    star = [(0, leaf + 1) for leaf in range(_LINKS_AT_A_HUB)]
    clique = mg.line_graph(star, backend="numba")
    for form in _forms(_spoilt(clique)):
        mg.is_line_graph(form, "numba")


def _run_packs() -> None:
    from ..compiled.sifting import sift

    stack = small_line_graphs(8, refused=0.5)
    for cell_type in _CELL_TYPES:
        cells = stack.astype(cell_type)
        list(mg.invert_many(cells, "numba"))
        list(mg.invert_many(list(cells), "numba"))
    sift(b"Bw\n")


def _run_forward(edges: HostArray) -> None:
    arcs = np.concatenate([edges, edges[:, ::-1]]).T
    weights = np.ones(edges.max() + 1)
    mg.line_graph(edges, backend="numba", node_weights=weights)
    mg.line_graph(arcs.T, backend="numba", kind=DIRECTED, backtracking=False)
    mg.line_edge_index(arcs)
    mg.line_edge_index(arcs, backtracking=False)
    mg.line_edge_index(arcs, shared="source")
    mg.line_edge_index(edges.T, kind="simple")


def _run_files() -> None:
    """Write and read files that are large enough to go through the compiled loops."""
    matrix = mg.line_graph(grid(_SIDE_FOR_FILES), backend="numba", dtype=float)
    with TemporaryDirectory() as folder:
        path = Path(folder, "graph.npz")
        for form in _sparse_forms(matrix):
            save_npz(path, form, compressed=False)
            mg.read(path)
        path = path.with_suffix(".mtx")
        mg.write(path, matrix)
        mg.read(path)
        matrix.data[0] = 2
        mmwrite(path, matrix, symmetry="general")
        mg.read(path)
        matrix.data[0] = 1
        path = path.with_suffix(".csv")
        mg.write(path, matrix)
        mg.invert(path)


def _forms(matrix: Csr) -> Iterator[Any]:
    yield from _sparse_forms(matrix)
    for cell_type in _CELL_TYPES:
        yield matrix.toarray().astype(cell_type)


def _sparse_forms(matrix: Csr) -> Iterator[Any]:
    for index_type in _INDEX_TYPES:
        sparse = matrix.copy()
        sparse.indices = sparse.indices.astype(index_type)
        sparse.indptr = sparse.indptr.astype(index_type)
        yield sparse


def _spoilt(matrix: Csr) -> Csr:
    """The matrix with one pair the other way."""
    cells = matrix.toarray()
    last = len(cells) - 1
    cells[1, last] = cells[last, 1] = 1 - cells[1, last]
    return csr_array(cells)
