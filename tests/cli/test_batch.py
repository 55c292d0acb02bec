import json
import os
import re
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import suppress
from itertools import count, islice
from multiprocessing import get_context

import networkx as nx
import numpy as np
import psutil
import pytest
from filelock import FileLock

import marinlinga_gpu as mg
from bench import graphs
from marinlinga_gpu._cli import main
from marinlinga_gpu._cli.batch import job, workers
from marinlinga_gpu._cli.batch.resume import jobs_to_do
from marinlinga_gpu._cli.batch.summary import Summary
from marinlinga_gpu._options import Options

from .. import judge


def batch(*arguments):
    return main(["batch", "--backend", "numpy", *map(str, arguments)])


def records_in(out):
    return list(map(json.loads, (out / "summary.jsonl").read_text().splitlines()))


def is_done(one, record):
    summary = Summary(one.out / "summary.jsonl")
    summary.append(record)
    to_do = jobs_to_do([one], summary)
    summary.path.unlink()
    return not to_do


def write_paths(folder, how_many):
    folder.mkdir()
    for k in range(how_many):
        np.savetxt(folder / f"{k:03}.txt", graphs.path(2000 + k), "%d")


def assert_all_ok(out, how_many):
    records = records_in(out)
    expected = [("ok", 2001 + k) for k in range(how_many)]
    assert [(record["status"], record["n_links"]) for record in records] == expected
    for record in records:
        assert (out / record["result"]).read_text().count("\n") == record["n_links"] + 1
    assert not list(out.glob("*.part"))


def wait_for_records(out, at_least):
    deadline = time.monotonic() + 120
    while time.monotonic() < deadline:
        with suppress(FileNotFoundError):
            if (out / "summary.jsonl").read_text().count("\n") >= at_least:
                return
        time.sleep(0.005)
    raise TimeoutError


def test_a_mixed_batch_and_its_reruns(tmp_path, capsys):
    files = {"a/g.txt": "Title\n1 2\n2 3\n", "b/g.txt": "1 2\n1 3\n1 4\n", "b/bad.txt": "1 2\n3\n"}
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    out = tmp_path / "out"
    arguments = tmp_path, tmp_path / "a/g.txt", tmp_path / "missing", "--out", out, "--jobs", 1
    assert batch(*arguments) == 2
    ok, bad, claw, missing = first = records_in(out)
    assert [r["status"] for r in first] == ["ok", "error", "not_line_graph", "error"]
    assert (ok["input"], ok["n_links"], ok["n_nodes"]) == (str(tmp_path / "a/g.txt"), 3, 4)
    assert (ok["backend"], ok["seconds"] > 0, "title" in ok["notes"][0]) == ("numpy", True, True)
    assert (out / ok["result"]).read_text() == "source,target,link\n0,1,1\n0,2,2\n2,3,3\n"
    assert (
        claw["witness"] == json.loads((out / claw["result"]).read_text())["witness"] == [0, 1, 2, 3]
    )
    assert "line 2" in bad["message"]
    assert re.search("No such file|cannot find|not found", missing["message"])

    # A torn last line, a lost result and a changed input: only those are done again.
    with (out / "summary.jsonl").open("a") as stream:
        stream.write('{"input": "cut of')
    (out / ok["result"]).unlink()
    (tmp_path / "b/g.txt").write_text("1 2\n1 3\n3 4\n")
    assert batch(*arguments) == 2
    second = records_in(out)
    assert [record["status"] for record in second] == ["ok", "error", "ok", "error"]
    assert second[1] == bad
    assert {path.name for path in out.glob("g.txt*")} == {ok["result"], second[2]["result"]}
    assert "(1 of 4 were done already)" in capsys.readouterr().err


@pytest.mark.thorough
def test_resumes_after_a_dead_worker_and_kill_9(tmp_path):
    write_paths(tmp_path / "in", 60)
    out = tmp_path / "out"
    arguments = [tmp_path / "in", "--out", out, "--jobs", "1"]
    command = [sys.executable, "-m", "marinlinga_gpu", "batch", "--backend", "numpy", *arguments]
    with psutil.Popen(command, cwd=judge.ROOT, stderr=subprocess.DEVNULL) as process:
        wait_for_records(out, 2)
        (worker,) = (child for child in process.children() if "spawn_main" in str(child.cmdline()))
        worker.kill()
        wait_for_records(out, len(records_in(out)) + 3)
        orphans = process.children()
        process.kill()
    for orphan in psutil.wait_procs(orphans, 5)[1]:
        assert orphan.status() == psutil.STATUS_ZOMBIE
    kept = records_in(out)
    assert 5 <= len(kept) < 60
    assert batch(*arguments) == 0
    assert_all_ok(out, 60)
    assert all(record in records_in(out) for record in kept)


def test_a_full_disk_is_tried_again(tmp_path, monkeypatch):
    def no_space(descriptor):
        raise OSError(28, "No space left on device")

    (tmp_path / "g.txt").write_text("1 2\n2 3\n")
    one = job.Job("g.txt", tmp_path / "g.txt", tmp_path, Options(backend="numpy"))
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", no_space)
        record = one.run().record
    assert "No space left" in record["message"]
    assert (is_done(one, record), len(list(tmp_path.iterdir()))) == (False, 1)
    assert is_done(one, one.run().record)


class Fatal(job.Job):
    def run(self):
        psutil.Process().kill()


def test_an_input_that_kills_its_worker_stops_no_other(tmp_path):
    (tmp_path / "g.txt").write_text("1 2\n2 3\n")
    fields = tmp_path / "g.txt", tmp_path, Options(backend="numpy")
    records = workers.run_locally([Fatal("fatal", *fields), job.Job("fine", *fields)], 1)
    assert {record["input"]: record["status"] for record in records} == {
        "fatal": "error",
        "fine": "ok",
    }


def test_refuses_what_would_lose_data(tmp_path, capsys):
    (tmp_path / "g.txt").write_text("1 2\n")
    with FileLock(tmp_path / ".marinlinga.lock"):
        assert batch(tmp_path, "--out", tmp_path) == 2
    (tmp_path / "summary.jsonl").write_text('{"mine": 1}\n')
    assert batch(tmp_path, "--out", tmp_path) == 2
    assert batch(tmp_path / "summary.jsonl", "--out", tmp_path) == 2
    assert (tmp_path / "summary.jsonl").read_text() == '{"mine": 1}\n'
    err = capsys.readouterr().err
    assert all(words in err for words in ("another batch", "not written by", "may overwrite"))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.thorough
def test_on_a_dask_cluster_that_loses_a_worker(tmp_path):
    from distributed import Client, LocalCluster

    write_paths(tmp_path / "in", 40)
    out, records_at_death = tmp_path / "out", []
    settings = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(host="127.0.0.1", **settings) as cluster, Client(cluster) as client:
        victim = min(client.run(os.getpid).values())

        def kill_a_worker():
            wait_for_records(out, 2)
            psutil.Process(victim).kill()
            records_at_death.append((out / "summary.jsonl").read_text().count("\n"))

        killer = threading.Thread(target=kill_a_worker)
        killer.start()
        assert batch(tmp_path / "in", "--out", out, "--scheduler", cluster.scheduler_address) == 0
        killer.join()
        (root,) = mg.invert_many([[[0]]], "numpy", client.get_executor())
    assert records_at_death[0] < 40
    assert root.n_nodes == 2
    assert_all_ok(out, 40)


@pytest.mark.parametrize("kind", ["none", "threads", "processes"])
def test_invert_many_yields_in_order(kind, tmp_path):
    (tmp_path / "g.txt").write_text("a b\nb c\n")
    inputs = [tmp_path / "g.txt", nx.star_graph(3), [[1]], str(tmp_path / "missing"), [[0]]]
    with (
        ThreadPoolExecutor(2) as threads,
        ProcessPoolExecutor(1, get_context("spawn")) as processes,
    ):
        executor = {"none": None, "threads": threads, "processes": processes}[kind]
        named, claw, loop, missing, single = mg.invert_many(inputs, executor=executor)
    assert (named.labels, claw.witness, single.n_nodes) == ([*"abc"], (0, 1, 2, 3), 2)
    assert (type(loop), type(missing)) == (mg.InvalidGraphError, FileNotFoundError)


def test_invert_many_is_lazy():
    taken = count()
    endless = ([[0]] for _ in taken)
    with ThreadPoolExecutor(2) as executor:
        assert len(list(islice(mg.invert_many(endless, executor=executor), 10))) == 10
    assert next(taken) <= 14
    with pytest.raises(ValueError, match="unknown backend"):
        mg.invert_many([], backend="torch")


def statuses(out):
    return {os.path.basename(r["input"]): r["status"] for r in records_in(out)}


def test_patterns_that_the_shell_left_alone(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in "a.txt", "b.txt", "c.csv", "[c].csv":
        (tmp_path / name).write_text("1 2\n2 3\n")
    assert batch("*.txt", "[c].csv", "--out", "out", "--jobs", 1) == 0
    assert statuses(tmp_path / "out") == {"a.txt": "ok", "b.txt": "ok", "[c].csv": "ok"}
    assert batch("*.mtx", "--out", "none", "--jobs", 1) == 2


def test_every_file_gets_a_record_but_results_do_not(tmp_path, monkeypatch):
    for name in "d/run-202401011200.csv", "d/gone.csv", "d/shut/x.csv", "elsewhere/linked.csv":
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text("source,target,link\n0,1,0\n")
    d = tmp_path / "d"
    judge.link(d / "link", tmp_path / "elsewhere")
    judge.link(d / "again", d)
    judge.link(d / "itself", "itself")
    scandir = os.scandir

    def refuse_one(path):  # permissions would not stop root
        if str(path).endswith("shut"):
            raise PermissionError(13, "Permission denied", path)
        return scandir(path)

    expected = {"run-202401011200.csv": "ok", "linked.csv": "ok", "itself": "error"}
    with monkeypatch.context() as patch:
        patch.setattr(os, "scandir", refuse_one)
        assert batch(d, "--out", d, "--jobs", 1) == 2
    assert statuses(d) == expected | {"gone.csv": "ok", "shut": "error"}
    (d / "gone.csv").unlink()
    for out in d, tmp_path / "second":
        assert batch(d, "--out", out, "--jobs", 1) == 2
        assert {k: v for k, v in statuses(out).items() if "gone.csv-" not in k} == expected | {
            "x.csv": "ok"
        }


def test_a_file_of_many_graphs(tmp_path):
    (tmp_path / "many.g6").write_text("Bw\n\nCs\n:An\nC\n")
    one = job.Job("many", tmp_path / "many.g6", tmp_path, Options(backend="numpy"))
    record = one.run().record
    assert record["graphs"] == {"ok": 2, "not_line_graph": 1, "error": 1}
    star, claw, path, cut = map(json.loads, (tmp_path / record["result"]).read_text().splitlines())
    assert (star["line"], star["edges"]) == (1, [[0, 1], [0, 2], [0, 3]])
    assert (claw["line"], claw["forbidden"], path["line"], path["n_nodes"]) == (3, "claw", 4, 3)
    assert (cut["line"], "truncated" in cut["message"]) == (5, True)
    assert is_done(one, record)


def test_a_rerun_redoes_what_older_readers_read(tmp_path):
    write_paths(tmp_path / "in", 1)
    out = tmp_path / "out"
    assert batch(tmp_path / "in", "--out", out) == 0
    (record,) = records_in(out)
    (out / "summary.jsonl").write_text(json.dumps(record | {"readers": 2, "n_links": 7}) + "\n")
    assert batch(tmp_path / "in", "--out", out) == 0
    assert_all_ok(out, 1)


@pytest.mark.thorough
def test_a_cluster_with_no_workers_and_then_no_scheduler(tmp_path):
    write_paths(tmp_path / "in", 30)
    script = """
import distributed, time
cluster = distributed.LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0")
print(cluster.scheduler_address, flush=True)
time.sleep(300)"""
    arguments = [tmp_path / "in", "--out", out := tmp_path / "out"]
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as scheduler:
        try:
            address = scheduler.stdout.readline().decode().strip()
            command = [sys.executable, "-m", "marinlinga_gpu", "batch", "--scheduler", address]
            client = subprocess.Popen(command + arguments, cwd=judge.ROOT, stderr=subprocess.PIPE)
            assert b"no workers" in client.stderr.readline()
        finally:
            scheduler.kill()
    (message,) = client.communicate(timeout=100)[1].decode().splitlines()
    assert (client.returncode, "lost the scheduler" in message, records_in(out)) == (2, True, [])
    assert batch(*arguments, "--jobs", 1) == 0
    assert_all_ok(out, 30)
