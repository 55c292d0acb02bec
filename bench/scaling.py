"""Memory, and growth with size."""

from collections.abc import Iterator
from functools import partial

import marinlinga_gpu as mg

from . import graphs
from .cases import CASES, COUNT, MATVEC, QUICK_SCALE, Case, check_root
from .timing import Row, Settings, compare, peak_bytes


def growth(settings: Settings) -> Iterator[Row]:
    """Each input at its usual size, and at ten times that. It needs 13 GB."""
    for case in CASES:
        # The cells of a dense matrix, and the entries from a dense root, grow faster than links.
        power = 0.5 if case.yardstick == COUNT else 2 / 3 if case is CASES[0] else 1
        small = QUICK_SCALE if settings.quick else 1
        for scale in small, small * 10**power:
            yield _measure(case, scale, settings)


def billion(settings: Settings) -> Iterator[Row]:
    """One input of 10^9 entries. It needs 14 GB."""
    nodes, edges = settings.size(16_000, 80), settings.size(2_002_000, 500)
    yield _measure(
        Case("10^9 entries", lambda _: graphs.random_graph(nodes, edges), MATVEC, 2), 1, settings
    )


def _measure(case: Case, scale: float, settings: Settings) -> Row:
    matrix = case.matrix(scale)
    ours, links = partial(mg.invert, matrix, settings.backend), matrix.shape[0]
    name = f"{case.name}, {links:,} links, {matrix.size:,} stored"
    row = compare(name, ours, case.yardstick, case.yardstick_on(matrix), settings.size(5, 1))
    per_link = peak_bytes(ours) / links
    if settings.quick:
        check_root(ours(), matrix)
    return row | {"name": f"{name}, peak {per_link:.1f} bytes per link", "bytes_per_link": per_link}
