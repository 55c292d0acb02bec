"""After `doctor`, nothing that is usual compiles."""

import subprocess
import sys

import pytest

LATER_WORK = """
import logging, sys
import networkx as nx, numpy as np
import marinlinga_gpu as mg
from bench import graphs, noise

logging.basicConfig(level=logging.INFO, stream=sys.stdout)
for n in 30, 3000, 100_000:
    edges = graphs.random_graph(n // 3, n)
    for kind in "simple", "multigraph", "fermion", "directed":
        A = mg.line_graph(edges, kind=kind, dtype=float)
        noisy, _ = noise.with_noise(A, 0.001 if n > 3000 else 0.1, directed=kind == "directed")
        list(mg.invert_many([A, noisy, A], kind=kind))
        mg.invert(A, kind=kind, method="local")
        if kind != "directed":
            mg.line_partition(noisy, kind=kind)
        if kind != "fermion":
            mg.repair(noisy, kind=kind, remove_cost="auto")
    mg.line_edge_index(edges.T, backtracking=False)
    for name in "L.mtx", "L.npz", "L.csv":
        mg.write(f"{sys.argv[1]}/{name}", mg.line_graph(graphs.grid(int(n**0.5))))
        mg.write(f"{sys.argv[1]}/root.csv", mg.invert(mg.read(f"{sys.argv[1]}/{name}")))
mg.invert(nx.line_graph(nx.grid_2d_graph(30, 30)))
mg.is_line_graph(graphs.small_line_graphs(100, 0.5))
"""


@pytest.mark.thorough
def test_doctor_compiles_every_operation(pytestconfig, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))

    def python(*arguments):
        command = [sys.executable, *arguments]
        return subprocess.check_output(command, cwd=pytestconfig.rootpath, text=True)

    assert "cached for every operation" in python("-m", "marinlinga_gpu", "doctor")
    assert python("-c", LATER_WORK, tmp_path) == ""
