"""Checking a result must take no longer than finding it."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import marinlinga_gpu as mg
from marinlinga_gpu._graph import KINDS, SIMPLE

from .cases import CASES, QUICK_SCALE
from .timing import Row, Settings, compare


def verify_against_invert(settings: Settings) -> Iterator[Row]:
    for case in CASES:
        matrix = case.matrix(QUICK_SCALE if settings.quick else 1)
        edges = mg.invert(matrix).edges
        for kind in KINDS if case.name == "sparse random root" else [SIMPLE]:
            if kind != SIMPLE:
                matrix = mg.line_graph(edges, kind=kind)
            invert = partial(mg.invert, matrix, settings.backend, kind=kind)
            root = invert()
            foreign = np.random.default_rng(0).permutation(root.n_nodes)[root.edges] + 1
            for form, result in {"our root": root, "another's numbers": foreign}.items():
                verify = partial(mg.verify, matrix, result, kind=kind, backend=settings.backend)
                name = f"{case.name}, {kind}, {form}"
                yield compare(name, verify, "invert", invert, settings.rounds, 1)
