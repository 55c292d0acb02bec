"""`invert` against that of an earlier commit, loaded beside it in this process."""

import io
import statistics
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from functools import partial
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from typing import Any

import numpy as np

import marinlinga_gpu as mg

from . import graphs
from .cases import CASES, QUICK_SCALE
from .timing import Row, Settings, compare

# Two runs of the same code differ by about this much.
_NO_SLOWER = 1.05


def against_a_commit(settings: Settings) -> Iterator[Row]:
    scale, ratios = QUICK_SCALE if settings.quick else 1, []
    roots = {case.name: graphs.shuffled(case.root(scale)) for case in CASES[:4]}
    roots["grid root in its natural order"] = CASES[3].root(scale)
    roots["honeycomb root in its natural order"] = graphs.honeycomb(int(800 * scale**0.5))
    with tempfile.TemporaryDirectory() as folder:
        earlier = load_commit(settings.commit, Path(folder))
        for name, edges in roots.items():
            matrix = mg.line_graph(edges, dtype=float)
            ours, theirs = (partial(own.invert, matrix, settings.backend) for own in (mg, earlier))
            if not np.array_equal(ours().edges, theirs().edges):
                raise AssertionError("the two commits give different edges")
            row = compare(name, ours, settings.commit, theirs, 2 * settings.rounds - 1, _NO_SLOWER)
            yield row
            ratios.append(row["ratio"])
    yield {"name": "geometric mean", "times the commit": statistics.geometric_mean(ratios)}


def load_commit(commit: str, folder: Path) -> Any:
    command = ["git", "archive", commit, "marinlinga_gpu"]
    packed = subprocess.check_output(command, cwd=Path(__file__).parents[1])
    with tarfile.open(fileobj=io.BytesIO(packed)) as archive:
        archive.extractall(folder, filter="data")
    spec = spec_from_file_location("earlier", folder / "marinlinga_gpu" / "__init__.py")
    assert spec is not None
    assert spec.loader is not None
    sys.modules[spec.name] = module = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
