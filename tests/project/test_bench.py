"""The benchmark runs and checks its results. No test here looks at a time."""

import json

import pytest

import marinlinga_gpu as mg
from bench import graphs, peers
from bench.__main__ import main
from bench.cases import CASES


def results_of(folder, *flags):
    main(["--quick", "--out", str(folder), *flags])
    return json.loads((folder / "results.json").read_text())["results"]


@pytest.mark.thorough
def test_quick_run(tmp_path):
    results = results_of(tmp_path, "--time-limit", "200")
    assert [row["name"] for row in results["large"]] == [case.name for case in CASES]
    (race,) = results["peers"]
    assert all(isinstance(race[peer], float) for peer in peers.PEERS if peer != "Sage")
    assert {chart.stem for chart in tmp_path.glob("*.png")} == {
        "large",
        "refusals",
        "recovery",
        "confidence",
        "peers",
        "paper",
    }


@pytest.mark.thorough
def test_gpu_table(tmp_path, cupy, monkeypatch):
    monkeypatch.setattr("marinlinga_gpu._cli.doctor.speed._MOST_ROUNDS", 1)
    rows = results_of(tmp_path, "--backend", "cupy")["gpu"]
    assert len(rows) == 4 * len(CASES) + 3
    assert " ".join(rows[0]) == "name upload compact sweep local verify download"


@pytest.mark.thorough
def test_gpu_costs(tmp_path, gxx):
    rows = results_of(tmp_path, "--only", "gpu-costs")["gpu-costs"]
    assert [row["name"] for row in rows[:2]] == [
        f"{CASES[0].name}, {m}" for m in ("sweep", "local")
    ]
    calls, stacks = rows[:-3], rows[-3:]
    assert all(0 < row["waits"] < row["launches"] <= 120 for row in calls)
    assert all(0 < row["warp accesses per row"] <= 8 for row in stacks)
    assert all(0.5 < row["traffic / matvec"] < 10 for row in calls if "pack" not in row["name"])


def test_a_time_out_is_shown_as_such():
    matrix = mg.line_graph(graphs.gnp(100, 0.5))
    assert peers._time_limited("NetworkX", matrix, 100, 0.001) == "over 0.001 s"
