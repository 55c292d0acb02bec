"""Line graphs of each kind by definition, and a search for roots by brute force."""

from functools import cache
from itertools import combinations, product

import networkx as nx
import numpy as np

from .judge import dense_of

KINDS = ["simple", "multigraph", "fermion", "directed"]


def line_dense(edges, kind, backtracking=True):
    a, b = np.asarray(edges, int).reshape(-1, 2).T[:, :, None]
    if kind == "directed":
        return (b == a.T) & (backtracking | (a != b.T))
    shared = (a == a.T).astype(int) + (a == b.T) + (b == a.T) + (b == b.T)
    return (shared > 0) & ~np.eye(len(a), dtype=bool) if kind == "multigraph" else shared == 1


def pairs_of_arcs(arcs, shifts, shared, backtracking):
    (a, b), m = np.asarray(arcs)[:, :, None], len(arcs[0])
    s = np.zeros((m, 1)) if shifts is None else np.asarray(shifts)
    if shared:
        meet = (a == a.T if shared == "source" else b == b.T) & ~np.eye(m, dtype=bool)
        returns = (a == a.T) & (b == b.T) & (s[:, None] == s).all(axis=2)
    else:
        meet, returns = b == a.T, (a == b.T) & (s[:, None] == -s).all(axis=2)
    return np.argwhere(meet & (backtracking | ~returns)).T


def has_root(dense, kind):
    """Tries each pair of nodes for each link in turn."""
    dense = np.asarray(dense, bool)
    if kind != "directed":  # an order in which each link meets an earlier one prunes early
        graph = nx.from_numpy_array(dense)
        parts = (list(nx.bfs_tree(graph, min(c))) for c in nx.connected_components(graph))
        return all(_extends((), 0, _key(dense[np.ix_(p, p)]), kind) for p in parts)
    return _extends((), 0, _key(dense), kind)


def _key(dense):
    return tuple(map(tuple, dense.tolist()))


def _extends(links, nodes, rows, kind):
    if (k := len(links)) == len(rows):
        return True
    choices = range(nodes + 2)
    for new in product(choices, repeat=2) if kind == "directed" else combinations(choices, 2):
        is_skipping = nodes + 1 in new and nodes not in new
        fits = not is_skipping and all(
            (_meets(new, old, kind), _meets(old, new, kind)) == (rows[k][j], rows[j][k])
            for j, old in enumerate(links)
        )
        fits = fits and (kind != "directed" or (new[0] == new[1]) == rows[k][k])
        if fits and _extends((*links, new), max(nodes, max(new) + 1), rows, kind):
            return True
    return False


def _meets(first, second, kind):
    if kind == "directed":
        return first[1] == second[0]
    if first == second:
        return {"multigraph": True, "fermion": False}.get(kind)
    return first[0] in second or first[1] in second


@cache
def judged_atlas(kind):
    """Every graph of 1 to 7 vertices, with whether it has a root."""
    return [(dense, has_root(dense, kind)) for dense in map(dense_of, nx.graph_atlas_g()[1:])]


def assert_root(root, dense, kind):
    assert (root.kind, root.edges.dtype, root.edges.shape) == (kind, np.int32, (len(dense), 2))
    assert np.array_equal(line_dense(root.edges, kind), dense != 0)
    assert set(root.edges.ravel().tolist()) == set(range(root.n_nodes))
    if kind == "directed":
        uses = np.bincount(root.edges.ravel())
        assert (uses[root.edges[~dense.any(axis=0), 0]] == 1).all()
        assert (uses[root.edges[~dense.any(axis=1), 1]] == 1).all()
    else:
        closed = (dense != 0) | (np.eye(len(dense), dtype=bool) & (kind == "multigraph"))
        distinct = len(dense) if kind == "simple" else len(np.unique(closed, axis=0))
        assert len(np.unique(root.edges, axis=0)) == distinct
        assert (root.edges[:, 0] < root.edges[:, 1]).all()


def assert_witness(error, dense, kind):
    if kind == "directed":
        i, k, j, missing = error.witness
        assert (dense[i, j], dense[k, j], dense[k, missing], dense[i, missing]) == (1, 1, 1, 0)
        return
    vertices = list(error.witness)
    assert len(vertices) <= 7
    assert not has_root(dense[np.ix_(vertices, vertices)], kind)
    for fewer in combinations(vertices, len(vertices) - 1):
        assert has_root(dense[np.ix_(fewer, fewer)], kind)
