"""Noise for line graphs, and the exact distance from a small graph to the nearest one."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, triu


def with_noise(matrix: Any, share: float, seed: int = 0, directed: bool = False) -> tuple[Any, int]:
    """Half missing and half spurious, as a share of the adjacencies; and how many are wrong."""
    rng, n = np.random.default_rng(seed), matrix.shape[0]
    entries = matrix.tocoo() if directed else triu(matrix, format="coo")
    keys = np.sort(entries.row.astype(np.int64) * n + entries.col)
    half = round(share * len(keys) / 2)
    pairs = rng.integers(n, size=(4 * half + 50, 2))
    pairs = pairs if directed else np.sort(pairs[pairs[:, 0] != pairs[:, 1]])
    new = np.unique(pairs[:, 0] * n + pairs[:, 1])
    new = rng.permutation(new[keys.take(keys.searchsorted(new), mode="clip") != new])[:half]
    keys = np.concatenate([np.delete(keys, rng.choice(len(keys), half, replace=False)), new])
    places = tuple(axis.astype(np.int32) for axis in np.divmod(keys, n))
    noisy = csr_array((np.ones(len(keys), np.int8), places), (n, n))
    return noisy if directed else noisy + noisy.T, half + len(new)


def fewest_edits(dense: NDArray[Any], kind: str) -> int:
    """By the Hamming distance to every labelled line graph of that size."""
    wrong = _line_graphs(len(dense), kind) ^ _as_bits(dense[None] != 0, kind)
    return int(np.unpackbits(wrong.view(np.uint8)).reshape(len(wrong), -1).sum(axis=1).min())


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
