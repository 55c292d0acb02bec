"""The paper's race against Roussopoulos, with both in plain Python on the same matrix.

Neither checks its result. The difference is Roussopoulos's time less MARINLINGA's, as in the paper,
so it is negative when MARINLINGA loses.
"""

from collections.abc import Iterator
from itertools import compress, count, islice, product

import numpy as np

import marinlinga_gpu as mg
from reference import paper, roussopoulos

from . import graphs
from .peers import largest_component
from .timing import Row, Settings, seconds


def race(settings: Settings) -> Iterator[Row]:
    sizes, densities = [10, 20, 30, 50], [tenths / 10 for tenths in range(1, 10)]
    for nodes, p in product(sizes[: settings.size(4, 2)], densities[: settings.size(9, 2)]):
        roots = filter(len, (graphs.gnp(nodes, p, seed) for seed in count()))
        differences = list(map(_difference, islice(roots, settings.size(settings.samples, 3))))
        yield {
            "name": f"N = {nodes}, p = {p}",
            "N": nodes,
            "p": p,
            "mean_ms": float(np.mean(differences)),
            "share_negative": float(np.mean(np.less(differences, 0))),
            "differences_ms": differences,
        }


def _difference(edges: graphs.Edges) -> float:
    lam = mg.line_graph(graphs.shuffled(largest_component(edges))).toarray().tolist()

    def from_the_matrix() -> None:
        roussopoulos.invert([set(compress(range(len(lam)), row)) for row in lam], check=False)

    return 1e3 * (seconds(from_the_matrix) - seconds(lambda: paper.invert(lam)))
