"""How a batch keeps cores and GPUs busy, within the memory, and what it survives."""

import gzip
import os
import signal
import subprocess
import sys
import threading
import time
from itertools import pairwise

import numpy as np
import psutil
import pytest
import scipy.sparse as sp

import marinlinga_gpu as mg
from bench import graphs
from marinlinga_gpu._base import device as devices
from marinlinga_gpu._cli.batch import job, plan, worker, workers
from marinlinga_gpu._options import Options

from .. import judge
from ..cuda_emulator import emulated_cupy
from ..cuda_emulator.device import CUDARuntimeError, emulation
from .test_batch import assert_all_ok, batch, wait_for_records, write_paths

SECONDS_OF_PATIENCE = 40
# These are each worker's own.
is_on_device, was_read, holds_memory, ran_out = (threading.Event() for _ in range(4))


def jobs_named(names, job_type, folder, backend="cupy"):
    jobs = []
    for number, name in enumerate(names):
        path = folder / f"{number}.txt"
        path.write_text("1 2\n2 3\n")
        jobs.append(job_type(name, path, folder, Options(backend=backend)))
    return jobs


def run(jobs, n_files=None):
    return {record["input"]: record for record in workers.run_locally(jobs, n_files)}


class Watched(job.Job):
    """Its record says where it ran, and when."""

    def run(self):
        started = time.time()
        time.sleep(0.05)
        ended = super().run()
        gpu = os.environ.get("CUDA_VISIBLE_DEVICES")
        ended.record.update(process=os.getpid(), gpu=gpu, span=(started, time.time()))
        return ended


@pytest.mark.parametrize(
    ("cores", "wanted", "expected"),
    [(16, None, [8, 8]), (2, None, [2, 2]), (16, 3, [2, 1]), (16, 1, [1])],
)
def test_each_gpu_has_one_process(cores, wanted, expected, tmp_path, monkeypatch):
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "4,6")
    monkeypatch.setattr(plan, "thread_count", lambda: cores)
    with emulated_cupy(devices=2):
        seats = plan.plan_workers(jobs_named(range(40), job.Job, tmp_path), wanted).seats
    assert [seat.n_files for seat in seats] == expected
    assert [seat.variables["CUDA_VISIBLE_DEVICES"] for seat in seats] == ["4", "6"][: len(seats)]


def test_every_gpu_gets_files(tmp_path, emulated_workers, monkeypatch):
    monkeypatch.delenv("CUDA_VISIBLE_DEVICES", raising=False)
    with emulated_cupy(devices=2):
        records = run(jobs_named(range(8), Watched, tmp_path), 6).values()
    assert {(record["status"], record["backend"]) for record in records} == {("ok", "cupy")}
    places = {(record["gpu"], record["process"]) for record in records}
    assert sorted(gpu for gpu, _ in places) == ["0", "1"]


class Overlapping(job.Job):
    """The device's first work for one job lasts until the other has read its file."""

    def run(self):
        if self.shown == "reads":
            assert is_on_device.wait(SECONDS_OF_PATIENCE)
            return super().run()
        work = emulation().work

        def work_until_read(launches=0, *more, **counts):
            if launches and not is_on_device.is_set():
                is_on_device.set()
                assert was_read.wait(SECONDS_OF_PATIENCE)
            work(launches, *more, **counts)

        emulation().work = work_until_read
        return super().run()

    def _invert_one(self, *arguments):
        if self.shown == "reads":
            was_read.set()
        return super()._invert_one(*arguments)


def test_reading_overlaps_the_devices_work(tmp_path, device, emulated_workers):
    records = run(jobs_named(["inverts", "reads"], Overlapping, tmp_path))
    assert [record["status"] for record in records.values()] == ["ok", "ok"]


class Crowding(job.Job):
    """One job fills the device until another has run out of memory beside it."""

    def run(self):
        import cupy

        emulation().capacity = 10**6
        if self.shown == "fills":
            held = cupy.empty(10**6, cupy.uint8)
            holds_memory.set()
            assert ran_out.wait(SECONDS_OF_PATIENCE)
            del held
            return super().run()
        assert holds_memory.wait(SECONDS_OF_PATIENCE)
        ended = super().run()
        ended.record["is_second_try"] = ran_out.is_set()
        ran_out.set()
        return ended


def test_out_of_device_memory_is_tried_again_alone(tmp_path, device, emulated_workers):
    jobs = jobs_named(["fills", "is crowded out"], Crowding, tmp_path)
    records = run(jobs)
    assert [record["status"] for record in records.values()] == ["ok", "ok"]
    assert records["is crowded out"]["is_second_try"]


def test_a_large_file_does_not_leave_the_pool_full(tmp_path, device, monkeypatch):
    monkeypatch.setattr(devices, "_MOST_IDLE_BYTES", 20_000)
    small, large = jobs_named(["small", "large"], job.Job, tmp_path)
    np.savetxt(large.path, graphs.path(1500), "%d")
    assert worker.run_here(small).record["status"] == "ok"
    assert 0 < device.pool_bytes <= 20_000
    assert worker.run_here(large).record["status"] == "ok"
    assert (device.peak_bytes > 20_000, device.pool_bytes) == (True, 0)
    device.capacity = 20_000
    ended = worker.run_here(large)
    assert ended.mishap == job.Mishap.OUT_OF_MEMORY
    assert "ran out of device memory" in ended.record["message"]


class Harmful(job.Job):
    def run(self):
        if self.shown == "spoils":
            emulation().failure = CUDARuntimeError(700)
        elif self.shown == "kills":
            psutil.Process().kill()
        return super().run()


@pytest.mark.parametrize(("harm", "words"), [("spoils", "IllegalAddress"), ("kills", "died twice")])
def test_a_harmful_file_fails_none_beside_it(harm, words, tmp_path, device, emulated_workers):
    records = run(jobs_named(["before", harm, "after"], Harmful, tmp_path), 3)
    assert [records[name]["status"] for name in ("before", harm, "after")] == ["ok", "error", "ok"]
    assert words in records[harm]["message"]


def test_the_memory_bounds_the_files_in_flight(tmp_path, monkeypatch):
    jobs = jobs_named(range(64), job.Job, tmp_path, "numba")
    monkeypatch.setattr(plan, "thread_count", lambda: 32)
    monkeypatch.setattr(plan, "shared_memory", lambda: 64 << 30)
    monkeypatch.delenv("MARINLINGA_THREADS", raising=False)
    assert len(plan.plan_workers(jobs, None).seats) == 32
    monkeypatch.setattr(plan, "memory_for", lambda path: 15 << 30)
    seats = plan.plan_workers(jobs, None).seats
    assert [seat.variables for seat in seats] == [{"MARINLINGA_THREADS": "8"}] * 4


def test_large_files_among_small_ones_take_turns(tmp_path, monkeypatch):
    jobs = jobs_named([*"ABC", *"wxyz"], Watched, tmp_path, "numpy")
    needs = {one.path: (5 << 30) * one.shown.isupper() for one in jobs}
    monkeypatch.setattr(plan, "shared_memory", lambda: 8 << 30)
    monkeypatch.setattr(plan, "memory_for", needs.get)
    records = run(jobs, 2)
    assert len({record["process"] for record in records.values()}) == 2
    spans = sorted(records[name]["span"] for name in "ABC")
    assert all(earlier[1] <= later[0] for earlier, later in pairwise(spans))


def test_a_packed_file_counts_by_its_content(tmp_path):
    matrix = mg.line_graph(graphs.grid(100), dtype=float)
    sp.save_npz(tmp_path / "L.npz", matrix)
    assert plan.memory_for(tmp_path / "L.npz") > matrix.data.nbytes
    (tmp_path / "L.gz").write_bytes(gzip.compress(judge.saved(np.savetxt, graphs.grid(100), "%d")))
    assert plan.memory_for(tmp_path / "L.gz") > 20 * (tmp_path / "L.gz").stat().st_size
    assert plan.memory_for(tmp_path / "missing") == 0


@pytest.mark.thorough
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
@pytest.mark.parametrize("backend_name", ["numpy", "cupy"])
def test_a_signal_loses_nothing(name, backend_name, tmp_path, emulated_workers):
    write_paths(tmp_path / "in", 150)
    out = tmp_path / "out"
    arguments = [tmp_path / "in", "--out", out, "--jobs", "3", "--method", "local"]
    command = [sys.executable, "-m", "marinlinga_gpu", "batch", "--backend", backend_name]
    with psutil.Popen(
        [*command, *arguments],
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        wait_for_records(out, 3)
        children = process.children()
        os.killpg(process.pid, getattr(signal, name))
        _, said = process.communicate(timeout=SECONDS_OF_PATIENCE)
    expected = {"SIGINT": (130, b"marinlinga: interrupted\n"), "SIGTERM": (-signal.SIGTERM, b"")}
    assert (process.returncode, said) == expected[name]
    assert all(child.status() == "zombie" for child in psutil.wait_procs(children, 5)[1])
    assert not list(out.glob(".*.part"))
    assert batch(*arguments) == 0
    assert_all_ok(out, 150)
