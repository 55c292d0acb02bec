"""From a file to its written root, against SciPy only loading that file; alone and in a batch."""

import gzip
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.io import mmread, mmwrite
from scipy.sparse import load_npz, save_npz

import marinlinga_gpu as mg
from marinlinga_gpu._base.edges import edges_of

from . import graphs
from .cases import CASES, QUICK_SCALE, Case
from .timing import Row, Settings, compare, peak_bytes

_RANDOM = CASES[1]
_OTHER_SHAPES = CASES[0], CASES[2], CASES[3], CASES[4]
_BATCH_AT_MOST = 1.3
_LOAD_ALL = """
import sys
from scipy.{module} import {function}
for path in sys.argv[1:]:
    {function}(path)
"""


class Form(NamedTuple):
    """A kind of file, as SciPy saves it."""

    title: str
    suffix: str
    save: Callable[[Path, Any], None]
    at_most: float

    def load(self, path: Path) -> object:
        if self.suffix == ".npz":
            return load_npz(path)
        return mmread(path, spmatrix=False)


def _save_pattern(path: Path, matrix: Any) -> None:
    mmwrite(path, matrix, field="pattern", symmetry="symmetric")


def _save_gzipped(path: Path, matrix: Any) -> None:
    plain = path.with_suffix("")
    _save_pattern(plain, matrix)
    with plain.open("rb") as text, gzip.open(path, "wb", compresslevel=6) as packed:
        shutil.copyfileobj(text, packed)
    plain.unlink()


FORMS = [
    Form(".npz, uncompressed", ".npz", partial(save_npz, compressed=False), 1.8),
    Form(".npz, compressed", ".npz", save_npz, 1),
    Form(".mtx, symmetric pattern", ".mtx", _save_pattern, 1.2),
    Form(".mtx, general", ".mtx", partial(mmwrite, symmetry="general"), 1),
    Form(".mtx.gz, symmetric pattern", ".mtx.gz", _save_gzipped, 1),
]


def files_to_roots(settings: Settings) -> Iterator[Row]:
    scale = QUICK_SCALE if settings.quick else 1
    yield from _each_form(_RANDOM, scale, settings.size(7, 1))
    weighted = _RANDOM.matrix(scale)
    weighted.data += np.random.default_rng(0).random(weighted.nnz)
    for form in FORMS[0], FORMS[3]:
        yield _race("the same with random weights", form, weighted, settings.size(5, 1))
    yield _writing_names(mg.invert(weighted), settings.size(7, 1))
    for case in _OTHER_SHAPES:
        yield from _each_form(case, scale, settings.size(5, 1))


def lists_to_roots(settings: Settings) -> Iterator[Row]:
    """From a CSV of integers, against pandas only reading it."""
    import pandas as pd

    large = settings.size(10**6, 2000)
    for links, rounds, at_most in (large, settings.size(7, 1), 1), (1000, settings.size(101, 1), 6):
        matrix = mg.line_graph(graphs.shuffled(graphs.random_graph(links // 4, links)))
        in_order = edges_of(matrix)
        for order, edges in ("in order", in_order), ("shuffled", graphs.shuffled(in_order)):
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, "graph.csv")
                pd.DataFrame(edges, columns=["source", "target"]).to_csv(path, index=False)
                if len(mg.read(path).edges) != len(edges):
                    raise AssertionError("the CSV was misread")
                name = f"a CSV of integers, {links:,} links, rows {order}"
                yield whole_way(name, path, "read_csv", pd.read_csv, rounds, at_most)


def ten_times_the_size(settings: Settings) -> Iterator[Row]:
    scale = 10 * QUICK_SCALE if settings.quick else 10
    yield from _each_form(_RANDOM, scale, settings.size(3, 1))


def batches(settings: Settings) -> Iterator[Row]:
    """The files are hard links to one, which the system caches once, for both sides alike."""
    matrix = _RANDOM.matrix(QUICK_SCALE if settings.quick else 0.5)
    forms = FORMS[:1] if settings.quick else FORMS
    n_files = settings.size(40, 2)
    for form in forms:
        with tempfile.TemporaryDirectory() as folder:
            paths = [Path(folder, f"{number}{form.suffix}") for number in range(n_files)]
            form.save(paths[0], matrix)
            for path in paths[1:]:
                os.link(paths[0], path)
            name = f"a batch of {n_files} files, {form.title}"
            ours = partial(_run_batch, paths)
            theirs = partial(_load_in_two_processes, form, paths)
            rounds = settings.size(3, 1)
            yield compare(name, ours, "only loading them", theirs, rounds, _BATCH_AT_MOST)


def _each_form(case: Case, scale: float, rounds: int) -> Iterator[Row]:
    matrix = case.matrix(scale)
    for form in FORMS:
        yield _race(case.name, form, matrix, rounds)


def _race(name: str, form: Form, matrix: Any, rounds: int) -> Row:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"graph{form.suffix}")
        form.save(path, matrix)
        if not np.array_equal(mg.invert(mg.read(path)).edges, mg.invert(matrix).edges):
            raise AssertionError(f"{form.title} was misread")
        title = f"{name}, {form.title}"
        return whole_way(title, path, "SciPy's loading", form.load, rounds, form.at_most)


def whole_way(
    name: str, path: Path, peer_name: str, peer: Callable[[Path], object], rounds: int, goal: float
) -> Row:
    """The time from this file to its written root, with its split, against a peer's reading."""
    splits: list[Any] = []

    def ours() -> None:
        result = path.with_name(f"root-{len(splits)}.csv")
        started = time.perf_counter()
        graph = mg.read(path)
        was_read = time.perf_counter()
        root = mg.invert(graph)
        was_inverted = time.perf_counter()
        mg.write(result, root)
        splits.append(np.diff([started, was_read, was_inverted, time.perf_counter()]))

    row = compare(name, ours, peer_name, partial(peer, path), rounds, goal)
    medians = [1e3 * statistics.median(own) for own in zip(*splits[1:], strict=True)]
    details = dict(zip(["reading, ms", "inverting, ms", "writing, ms"], medians, strict=True))
    details["peak, MB"] = peak_bytes(ours) / 1e6
    return row | {"details": details}


def _writing_names(root: mg.RootGraph, rounds: int) -> Row:
    named = replace(root, labels=[f"link_{number}" for number in range(len(root.edges))])
    with tempfile.TemporaryDirectory() as folder:
        write = partial(mg.write, Path(folder, "root.csv"))
        name = "writing a root with names"
        return compare(name, partial(write, named), "one without", partial(write, root), rounds)


def _run_batch(paths: list[Path]) -> None:
    out = tempfile.mkdtemp(dir=paths[0].parent)
    command: list[str | Path] = [sys.executable, "-m", "marinlinga_gpu", "batch", *paths]
    subprocess.run([*command, "--out", out], check=True, capture_output=True)


def _load_in_two_processes(form: Form, paths: list[Path]) -> None:
    script = _LOAD_ALL.format(module="io", function="mmread")
    if form.suffix == ".npz":
        script = _LOAD_ALL.format(module="sparse", function="load_npz")
    command = sys.executable, "-W", "ignore", "-c", script
    loaders = [subprocess.Popen([*command, *half]) for half in (paths[::2], paths[1::2])]
    statuses = [loader.wait() for loader in loaders]
    if any(statuses):
        raise AssertionError("SciPy could not load the files")
