"""Noise for line graphs, and the exact distance from a small graph to the nearest one."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, triu
from scipy.special import expit, logit

import marinlinga_gpu as mg
from marinlinga_gpu._graph import HostArray


def with_noise(matrix: Any, share: float, seed: int = 0, directed: bool = False) -> tuple[Any, int]:
    """Half missing and half spurious, as a share of the adjacencies; and how many are wrong."""
    return lopsided(matrix, share / 2, share / 2, seed, directed)


def lopsided(
    matrix: Any, missing: float, spurious: float, seed: int = 0, directed: bool = False
) -> tuple[Any, int]:
    """With these shares of the adjacencies left out and made up; and how many are wrong."""
    rng, n = np.random.default_rng(seed), matrix.shape[0]
    entries = matrix.tocoo() if directed else triu(matrix, format="coo")
    keys = np.sort(entries.row.astype(np.int64) * n + entries.col)
    n_missing, n_spurious = round(missing * len(keys)), round(spurious * len(keys))
    pairs = rng.integers(n, size=(4 * n_spurious + 50, 2))
    if not directed:
        pairs = np.sort(pairs[pairs[:, 0] != pairs[:, 1]])
    drawn = np.unique(pairs[:, 0] * n + pairs[:, 1])
    is_new = keys.take(keys.searchsorted(drawn), mode="clip") != drawn
    made_up = rng.permutation(drawn[is_new])[:n_spurious]
    kept = np.delete(keys, rng.choice(len(keys), n_missing, replace=False))
    rows, columns = np.divmod(np.concatenate([kept, made_up]), n)
    places = rows.astype(np.int32), columns.astype(np.int32)
    noisy = csr_array((np.ones(len(rows), np.int8), places), (n, n))
    if not directed:
        noisy = noisy + noisy.T
    return noisy, n_missing + len(made_up)


def calibrated_scores(matrix: Any, deviations: float, seed: int = 0) -> NDArray[Any]:
    """The exact posteriors of a classifier whose two classes are normal, and so far apart."""
    is_adjacent = matrix.toarray() != 0
    n = len(is_adjacent)
    base_rate = is_adjacent.sum() / (n * (n - 1))
    scores = np.random.default_rng(seed).normal(deviations * is_adjacent)
    log_ratios = deviations * (scores - deviations / 2)
    upper = np.triu(expit(log_ratios + logit(base_rate)), 1)
    return upper + upper.T


def best_in_each_row(scores: NDArray[Any], how_many: int) -> Any:
    columns = np.argsort(-scores)[:, :how_many].ravel()
    rows = np.arange(len(scores)).repeat(how_many)
    return csr_array((scores[rows, columns], (rows, columns)), scores.shape)


def rows_right(root: mg.RootGraph, truth: Any, n_rows: int = 0) -> float:
    """The share of `n_rows`, or of all, that the root's line graph has as `truth` does."""
    wrong = np.diff((mg.line_graph(root) != truth).tocsr().indptr)
    return np.count_nonzero(wrong == 0) / (n_rows or len(wrong))


def least_cost(dense: NDArray[Any], kind: str, price: float = 1) -> float:
    """By comparing it with every labelled line graph of that size."""
    line_graphs, given = _line_graphs(len(dense), kind), _as_bits(dense[None] != 0, kind)
    costs = _count_bits(line_graphs & ~given).astype(float)
    removed = _count_bits(given & ~line_graphs)
    costs[removed > 0] += price * removed[removed > 0]
    return float(costs.min())


def _count_bits(words: NDArray[Any]) -> NDArray[Any]:
    return np.unpackbits(words.view(np.uint8)).reshape(len(words), -1).sum(axis=1)


def _as_bits(stack: NDArray[Any], kind: str) -> NDArray[Any]:
    n = stack.shape[1]
    cells = stack[:, np.ones((n, n), bool) if kind == "directed" else np.tri(n, k=-1, dtype=bool)]
    return (cells @ (1 << np.arange(cells.shape[1]))).astype(np.uint32)


@cache
def _line_graphs(n: int, kind: str) -> NDArray[Any]:
    """From every root of n links whose nodes are numbered as they first appear."""
    roots = np.zeros((1, 0, 2), np.int8)
    for links in range(n):
        nodes, grown = roots.max(axis=(1, 2), initial=-1) + 1, []
        for a, b in np.ndindex(2 * links + 1, 2 * links + 2):
            fits = (a <= nodes) & (b <= np.maximum(nodes, a + 1)) & (a < b or kind == "directed")
            if kind == "simple":
                fits &= ~(roots == (a, b)).all(axis=2).any(axis=1)
            link = np.full((fits.sum(), 1, 2), (a, b), np.int8)
            grown.append(np.concatenate([roots[fits], link], axis=1))
        roots = np.concatenate(grown)
    a, b = roots[:, :, :1], roots[:, :, 1:]
    c, d = a.transpose(0, 2, 1), b.transpose(0, 2, 1)
    meet = b == c if kind == "directed" else (a == c) | (a == d) | (b == c) | (b == d)
    return np.unique(_as_bits(meet, kind))


def links_right(edges: NDArray[Any], truth: NDArray[Any], directed: bool = False) -> NDArray[Any]:
    """Whether each link's ends match its true ends, by sharing more than half the links of each."""
    ends = np.arange(edges.size)
    members = ends if directed else ends // 2
    found, true = (
        csr_array((np.ones(len(ends)), (own.ravel(), members))) for own in (edges, truth)
    )
    shared = found @ true.T
    found_sizes: HostArray = found.sum(axis=1)
    true_sizes: HostArray = true.sum(axis=1)

    def match(side: int, true_side: int) -> NDArray[Any]:
        a, b = edges[:, side], truth[:, true_side]
        return 2 * shared[a, b] > np.maximum(found_sizes[a], true_sizes[b])

    in_order = match(0, 0) & match(1, 1)
    return in_order if directed else in_order | (match(0, 1) & match(1, 0))
