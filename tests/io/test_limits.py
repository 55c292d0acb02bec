"""Small files that ask for much are read or refused, and nothing that a file holds is a crash."""

import gzip
import warnings
from types import SimpleNamespace

import numpy as np
import pytest

import marinlinga_gpu as mg
from bench import hostile
from marinlinga_gpu._base import machine

from .. import judge
from .test_read import NAMED, NUMBERED
from .test_read_layouts import READ

MEGABYTE = 1 << 20


def repeated(unit, megabytes):
    return gzip.compress(unit * (MEGABYTE // len(unit))) * megabytes


def test_the_machines_free_memory_counts(monkeypatch):
    monkeypatch.setattr("psutil.virtual_memory", lambda: SimpleNamespace(available=10**8))
    with pytest.raises(MemoryError, match=r"0\.1 GB are available"):
        mg.line_graph([(0, leaf) for leaf in range(1, 10_000)])


def test_under_a_cap_on_addresses(tmp_path):
    judge.require_ulimit()
    bombs = {
        "a.net": b"*Vertices 100000000\n",
        "b.s6": b":~~?J????\n",
        "c.gz": repeated(b"1 2\n", 256),
        "d.g6.gz": repeated(b"~", 4096),
    }
    for name, content in bombs.items():
        (tmp_path / name).write_bytes(content)
    script = f"""
import resource, marinlinga_gpu as mg
resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
for outcome in mg.invert_many({list(bombs)}, "numpy"):
    print(outcome)"""
    done = judge.run_python("-c", script, cwd=tmp_path, MARINLINGA_THREADS="2", OMP_NUM_THREADS="1")
    assert ["memory" in line for line in done.stdout.splitlines()] == [True] * 4, done


@pytest.mark.parametrize(
    ("line", "top", "files"),
    [
        ("0::", "", ["memory.max", "memory.current", "memory.stat"]),
        ("4:memory:", "memory", ["memory.limit_in_bytes", "memory.usage_in_bytes", "memory.stat"]),
    ],
)
def test_the_tightest_control_group_above_counts(line, top, files, tmp_path, monkeypatch):
    (tmp_path / "self").mkdir()
    (tmp_path / "self/cgroup").write_text(f"1:cpu:/other\n{line}/slurm/job/step\n")
    (tmp_path / top / "slurm/job/step").mkdir(parents=True)
    (tmp_path / top / "slurm/job/step" / files[0]).write_text("max\n")
    texts = "9000\n", "5000\n", "inactive_file 1000\ntotal_inactive_file 1000\n"
    for file, text in zip(files, texts, strict=True):
        (tmp_path / top / "slurm/job" / file).write_text(text)
    monkeypatch.setattr(machine, "_PROC", tmp_path)
    monkeypatch.setattr(machine, "_CGROUPS", tmp_path)
    assert machine.available_memory() == 5000


@pytest.mark.parametrize("cap", ["memory.max", "memory.high"])
def test_version_2_has_two_caps_and_reclaims_slabs(cap, tmp_path, monkeypatch):
    files = {"memory.max": "max", "memory.high": "max", cap: "4000", "memory.current": "4000"}
    files["memory.stat"] = "slab 3500\nslab_reclaimable 3000\nslab_unreclaimable 500"
    for name, text in files.items():
        (tmp_path / name).write_text(f"{text}\n")
    monkeypatch.setattr(machine, "_PROC", tmp_path)
    monkeypatch.setattr(machine, "_CGROUPS", tmp_path)
    assert machine.available_memory() == 3000


def assert_read_or_explained(read, content):
    """Another library's error comes out with a cause. One from our own code would be a bug."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            read(content).to_scipy()
        except mg.InvalidGraphError as error:
            bugs = LookupError, TypeError, AttributeError, AssertionError, ArithmeticError
            assert not isinstance(error.__cause__, bugs) or b"Market" in content, content[:200]


def test_long_runs_of_one_thing(read):
    for content in list(hostile.files(40_000).values())[::7]:
        assert_read_or_explained(read, content)


def test_mangled_files(read):
    rng = np.random.default_rng(0)
    samples = [*NAMED.values(), *NUMBERED.values(), *(content for content, _ in READ.values())]
    for text in [sample for sample in samples if isinstance(sample, str)] * 25:
        for _ in range(rng.integers(1, 4)):
            start = rng.integers(len(text) + 1)
            text = text[:start] + rng.choice(["", *hostile.UNITS]) + text[start + rng.integers(5) :]
        assert_read_or_explained(read, text.encode())
