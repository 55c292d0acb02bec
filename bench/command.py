"""Start-up time of the command, and the speed of reading."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import marinlinga_gpu as mg

from . import graphs
from .timing import Row, Settings, compare

_EXAMPLE = Path(__file__).parent.parent / "examples" / "karate-line-graph.mtx"
_BARE_SCRIPT = """
import numba, numpy, scipy.io

@numba.njit(cache=True)
def first(values):
    return values[0]

first(numpy.ones(1))
"""


def start_and_read(settings: Settings) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        bare, listing = Path(folder, "bare.py"), Path(folder, "edges.txt")
        bare.write_text(_BARE_SCRIPT)
        ours = partial(_python, "-m", "marinlinga_gpu", "invert", _EXAMPLE)
        yardstick = partial(_python, bare)
        yield compare(
            "the command on the example", ours, "a bare script", yardstick, settings.rounds, 1.3
        )

        lines = settings.size(10**6, 4000)
        np.savetxt(listing, graphs.random_graph(lines // 4, lines), "%d")
        if len(mg.read(listing).edges) != lines:
            raise AssertionError("the edge list was misread")
        loadtxt = partial(np.loadtxt, listing, np.int64)
        name = f"reading {lines:,} edges"
        yield compare(name, partial(mg.read, listing), "np.loadtxt", loadtxt, settings.rounds, 3)


def _python(*arguments: str | Path) -> None:
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
