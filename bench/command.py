"""Start-up time of the command, and the speed of reading."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from itertools import count
from pathlib import Path
from unittest.mock import patch

import numpy as np

import marinlinga_gpu as mg

from . import graphs
from .timing import Row, Settings, compare, seconds

_EXAMPLE = Path(__file__).parent.parent / "examples" / "karate-line-graph.mtx"
# L is the line graph of a path, and N is that with one wrong pair.
_SET_UP = (
    "import numpy as np, marinlinga_gpu as mg; "
    "edges = np.arange(1000)[:, None] + [0, 1]; "
    "L = mg.line_graph(edges, backend='numpy'); "
    "N = L.tolil(); N[5, 50] = N[50, 5] = 1; N = N.tocsr()"
)
_FIRST_CALLS = [
    "mg.line_graph(edges)",
    "mg.invert(L)",
    "mg.invert(L, method='local')",
    "mg.invert(L, kind='multigraph')",
    "mg.is_line_graph(N)",
    "list(mg.invert_many(np.zeros((9, 4, 4))))",
    "mg.line_subgraph(N)",
    "mg.repair(N, remove_cost='auto')",
]


def start_and_read(settings: Settings) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        listing, caches = Path(folder, "edges.txt"), (Path(folder, str(k)) for k in count())

        def cold(*arguments: str | Path) -> None:
            with patch.dict(os.environ, NUMBA_CACHE_DIR=str(next(caches))):
                _python(*arguments)

        first_command = partial(cold, "-m", "marinlinga_gpu", "invert", _EXAMPLE)
        name, bare = "the first command, empty cache", partial(_python, "-c", "import scipy.io")
        yield compare(name, first_command, "import scipy.io", bare, settings.rounds, 1.5)
        if not settings.quick:
            for call in _FIRST_CALLS:
                first_call = partial(cold, "-c", f"{_SET_UP}; {call}")
                yield {"name": f"the first {call}", "seconds": seconds(first_call)}
            doctor = partial(cold, "-m", "marinlinga_gpu", "doctor")
            yield {"name": "the first doctor", "seconds": seconds(doctor)}
        yield from _stream(Path(folder, "graphs.g6"), settings)

        lines = settings.size(10**6, 4000)
        np.savetxt(listing, graphs.random_graph(lines // 4, lines), "%d")
        if len(mg.read(listing).edges) != lines:
            raise AssertionError("the edge list was misread")
        loadtxt = partial(np.loadtxt, listing, np.int64)
        name = f"reading {lines:,} edges"
        yield compare(name, partial(mg.read, listing), "np.loadtxt", loadtxt, settings.rounds, 3)


def _stream(path: Path, settings: Settings) -> Iterator[Row]:
    if not (geng := shutil.which("nauty-geng") or shutil.which("geng")):
        yield {"name": "check --filter", "skipped": "nauty is not installed"}
        return
    vertices, expected = (6, 30) if settings.quick else (10, 2322)
    make = partial(subprocess.run, [geng, "-cq", str(vertices), path], check=True)

    def sift() -> None:
        if _python("-m", "marinlinga_gpu", "check", path, "--filter").count(b"\n") != expected:
            raise AssertionError("the wrong number of graphs passed")

    make()
    name = f"check --filter, connected graphs of {vertices} vertices"
    yield compare(name, sift, "geng making them", make, settings.size(3, 1), 1)


def _python(*arguments: str | Path) -> bytes:
    return subprocess.run([sys.executable, *arguments], check=True, capture_output=True).stdout
