"""Pairs of arcs for graph neural networks, against their definitions."""

import numpy as np
import pytest

import marinlinga_gpu as mg
from bench import graphs
from bench.users import crystal

from ..judge_kinds import line_dense, pairs_of_arcs


@pytest.fixture
def build(backend, monkeypatch):
    monkeypatch.setenv("MARINLINGA_BACKEND", backend)
    if backend != "cupy":
        return mg.line_edge_index
    import cupy

    def on_device(arcs, shifts=None, **options):
        shifts = cupy.asarray(shifts) if isinstance(shifts, np.ndarray) else shifts
        return mg.line_edge_index(cupy.asarray(arcs), shifts=shifts, **options).get()

    return on_device


@pytest.mark.parametrize("shared", [None, "source", "target"])
@pytest.mark.parametrize("backtracking", [True, False])
def test_shifts_and_shared_ends(shared, backtracking, build):
    rng = np.random.default_rng(0)
    for nodes, m, axes, scale in (
        (9, 80, 3, 1.0),
        (1, 30, 1, 1),
        (2, 60, 5, 2**31 - 1),
        (1, 0, 3, 1),
    ):
        arcs = rng.integers(nodes, size=(2, m))
        shifts = scale * rng.choice([-1, 0, 1], (m, axes), p=[0.1, 0.8, 0.1])
        for given in shifts, None:
            found = build(arcs, backtracking=backtracking, shifts=given, shared=shared)
            assert found.tolist() == pairs_of_arcs(arcs, given, shared, backtracking).tolist()


def test_a_cell_of_one_atom(build):
    arcs, shifts = crystal(1, 1)
    assert build(arcs, backtracking=False).shape == (2, 0)
    assert build(arcs, backtracking=False, shifts=shifts.tolist()).shape == (2, 30)


def test_a_crystal_that_threads_share():
    arcs, shifts = crystal(3, 2)
    arcs = np.hstack([arcs + 27 * copy for copy in range(20)])
    for shared in None, "target":
        one = pairs_of_arcs(arcs[:, : len(shifts)], shifts, shared, False)
        found = mg.line_edge_index(
            arcs, backtracking=False, shifts=np.tile(shifts, (20, 1)), shared=shared
        )
        assert np.array_equal(found, np.hstack([one + len(shifts) * copy for copy in range(20)]))


@pytest.mark.parametrize("kind", ["simple", "multigraph", "fermion"])
def test_undirected_kinds(kind, build):
    edges = graphs.shuffled(graphs.gnp(9, 0.5))
    edges = edges if kind == "simple" else np.vstack([edges, edges[:5, ::-1]])
    assert build(edges.T, kind=kind).tolist() == np.argwhere(line_dense(edges, kind)).T.tolist()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"shifts": np.array([[0, 0], [0, 2.5]])}, r"arc 1 is \[0.0, 2.5\]; shifts count cells"),
        ({"shifts": np.array([np.nan, 0])}, "arc 0 is"),
        ({"shifts": np.array([0, 2**32])}, "arc 1 is"),
        ({"shifts": np.zeros((3, 2))}, "a row for each of 2 arcs"),
        ({"shifts": [["a"], ["b"]]}, "must hold numbers"),
        ({"shifts": np.zeros(2), "kind": "simple"}, 'shifts is only for kind="directed"'),
        ({"shared": "source", "kind": "fermion"}, "shared is only for"),
        ({"shared": "head"}, "choose from 'source', 'target'"),
    ],
)
def test_bad_options(options, message, build):
    with pytest.raises(ValueError, match=message):
        build([[0, 1], [1, 2]], **options)
