"""Writing when a process ends, and to places that cannot be written."""

import signal

import networkx as nx
import pytest

import marinlinga_gpu as mg
from marinlinga_gpu._cli import main

from .. import judge


@pytest.mark.skipif(not hasattr(signal, "SIGHUP"), reason="Windows ends a process with no signal")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_signal_leaves_no_partial_file(name, tmp_path):
    script = f"""
import os, signal, marinlinga_gpu as mg
signal.signal(signal.{name}, signal.SIG_DFL)
os.fsync = lambda descriptor: signal.raise_signal(signal.{name})
mg.write("L.mtx", [[0, 1], [1, 0]])"""
    assert judge.run_python("-c", script, cwd=tmp_path).returncode == -getattr(signal, name)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.thorough
def test_a_large_write_in_a_thread_that_outlives_the_main_one(tmp_path):
    script = """
import threading, numpy as np, marinlinga_gpu as mg
def write():
    threading.main_thread().join()
    star = np.column_stack([np.zeros(1500, int), np.arange(1, 1501)])
    for name in "L.mtx", "L.csv", "L.npz":
        mg.write(name, mg.line_graph(star))
threading.Thread(target=write).start()"""
    assert judge.run_python("-c", script, cwd=tmp_path, MARINLINGA_THREADS="2").stderr == ""
    for name in "L.mtx", "L.csv", "L.npz":
        assert mg.read(tmp_path / name).to_scipy().nnz == 1500 * 1499


def test_a_loop_of_symbolic_links(tmp_path, capsys):
    judge.link(tmp_path / "out.csv", tmp_path / "out.csv")
    example = judge.ROOT / "examples" / "karate-line-graph.mtx"
    assert main(["invert", str(example), "-o", str(tmp_path / "out.csv")]) == 2
    assert capsys.readouterr().err.startswith(f"marinlinga: error: {tmp_path / 'out.csv'}: ")


def test_a_batch_cannot_read_standard_input(tmp_path, capsys):
    assert main(["batch", "-", "--out", str(tmp_path)]) == 2
    assert "cannot read standard input" in capsys.readouterr().err


def test_graphml_leaves_out_an_end_that_it_cannot_name(tmp_path, capsys):
    (tmp_path / "G.csv").write_text("source,target\na\x01,b\nb,c\n")
    assert main(["line-graph", str(tmp_path / "G.csv"), "-o", str(tmp_path / "L.graphml")]) == 0
    assert "note: GraphML cannot hold a character in 'a\\x01'" in capsys.readouterr().err
    nodes = dict(nx.read_graphml(tmp_path / "L.graphml").nodes(data=True))
    assert nodes == {"0": {"target": "b"}, "1": {"source": "b", "target": "c"}}
