"""Reading probabilities from files, and the command's flags for repairs."""

import json
import time

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse as sp

import marinlinga_gpu as mg
from marinlinga_gpu._cli import main, progress

from .. import judge
from ..cli.test_batch import batch, records_in

ROWS = [(0, 1, 0.9), (2, 0, 0.7), (0, 3, 0.6), (1, 2, 0.1), (3, 3, 7.0), (1, 0, 0.9), (2, 3, 0.0)]
TABLE = pd.DataFrame(ROWS, columns=["source", "target", "p"])
SCORES = np.array([[0, 0.9, 0.7, 0.6], [0.9, 0, 0.1, 0], [0.7, 0.1, 0, 0], [0.6, 0, 0, 0]])
FILES = {
    "list": "".join(f"{a} {b} {p}\n" for a, b, p in ROWS),
    "csv": TABLE.to_csv(index=False),
    "csv with an index": TABLE.to_csv(),
    "csv with the score first": TABLE[["p", "target", "source"]].to_csv(index=False),
    "csv with decimal commas": TABLE.to_csv(index=False, sep=";", decimal=","),
    "parquet": TABLE.to_parquet(),
    "xlsx": judge.saved(TABLE.to_excel, index=False),
    "records": TABLE.to_json(orient="records"),
    "triples": json.dumps(ROWS),
    "npy of rows": judge.saved(np.save, np.array(ROWS)),
    "npy": judge.saved(np.save, SCORES + np.diag([1, np.nan, 7, 0])),
    "npz": judge.saved(sp.save_npz, sp.csr_array(np.triu(SCORES))),
    "mtx": judge.saved(scipy.io.mmwrite, sp.coo_array(SCORES + np.eye(4))),
    "table": pd.DataFrame(SCORES + np.eye(4)).to_csv(),
    "bare table": judge.saved(np.savetxt, SCORES + np.eye(4)),
}


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", FILES)
def test_each_kind_of_file(name, read):
    graph = read(FILES[name], probabilities=True)
    order = np.argsort(graph.labels or range(4))
    assert graph.to_scipy().toarray()[order][:, order] == pytest.approx(SCORES)
    assert repr(graph).endswith("4 vertices, 4 edges>")
    for found in mg.repair(graph), mg.repair(graph, probabilities=True):
        assert (len(found.removed), found.cost) == (1, pytest.approx(0.2))


@pytest.mark.parametrize("columns", ["a,b,sure", "1,2,4", ("a", "b", 4)])
def test_a_third_name_chooses_the_column(columns, read):
    content = "a,b,km,sure\nx,y,12,0.25\n"
    with pytest.raises(mg.InvalidGraphError, match=r"line 2: column 3 is '12'.*\[0, 1\]"):
        read(content, probabilities=True, header=True)
    graph = read(content, probabilities=True, columns=columns, header=True)
    assert graph.to_scipy()[0, 1] == 0.25
    assert "(a, b, sure)" in repr(graph)
    with pytest.raises(ValueError, match="a third is for --probabilities"):
        read(content, columns=columns)


@pytest.mark.parametrize("stem", ["", "n"])
@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_a_list_that_is_longer_than_any_sample(stem, suffix, read):
    n = 60_000
    values = np.random.default_rng(0).random(n)
    values[n // 2 :] = 1  # which reads as an integer
    names = [f"{stem}{k}" for k in range(n + 1)]
    table = pd.DataFrame({"source": names[:-1], "target": names[1:], "p": values})

    def content():
        return table.to_csv(index=False) if suffix == "csv" else table.to_parquet()

    assert read(content(), probabilities=True).to_scipy().diagonal(1) == pytest.approx(values)
    table.loc[50_000, "p"] = 1.5
    place = "line 50002" if suffix == "csv" else "row 50001"
    with pytest.raises(mg.InvalidGraphError, match=f"{place}: column 3 is '1.5'"):
        read(content(), probabilities=True)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (",a,b,c\na,0,2,0\nb,2,0,0\nc,0,0,0\n", r"entry \[a, b\] is 2.0"),
        ("source,target,p\na,b,\nb,c,1\n", "line 2: column 3 is ''"),
        ("source,target\na,b\n", "no third column"),
        ("Bw\n", "only from a matrix, or"),
    ],
)
def test_what_holds_no_probabilities(content, cause, read):
    with pytest.raises(mg.InvalidGraphError, match=cause):
        read(content, probabilities=True)


@pytest.mark.parametrize(
    "content", ["source,target,p\na,b,0.9\nb,a,0.7\n", ",a,b\na,0,0.9\nb,0.7,0\n"]
)
def test_the_two_directions_differ(content, read):
    with pytest.raises(mg.InvalidGraphError, match=r"undirected=True.*directed"):
        mg.repair(read(content, probabilities=True))
    assert read(content, probabilities=True, undirected=True).to_scipy()[0, 1] == pytest.approx(0.8)
    arcs = read(content, probabilities=True, kind="directed").to_scipy()
    assert arcs.toarray().tolist() == [[0, 0.9], [0.7, 0]]


@pytest.fixture
def say(tmp_path, monkeypatch, capsys):
    """Runs a command on one of the `FILES`, and gives its status and what it said."""
    monkeypatch.chdir(tmp_path)

    def say(command, content=FILES["mtx"]):
        (tmp_path / "in").write_bytes(content.encode() if isinstance(content, str) else content)
        return main([*command.split(), "in"]), capsys.readouterr().err

    return say


@pytest.mark.parametrize("content", ["a b 0.9\na c 0.7\na d 0.6\n", FILES["mtx"], FILES["table"]])
def test_a_note_names_the_flag_for_probabilities(content, say):
    assert "--probabilities" in say("invert --repair", content)[1]
    assert "--probabilities" not in say("invert --drop-loops", content)[1]
    for command in "invert", "plot -o out.png":
        status, said = say(f"{command} --repair --probabilities", content)
        assert (status, "removed 1 edges, at a cost of 0.2" in said) == (0, True)


def test_the_report_suggests_choosing_the_price(say, tmp_path):
    thinned = "\n".join(nx.generate_edgelist(nx.gnp_random_graph(20, 0.6, 0), data=False))
    said = say("invert --repair", thinned)[1]
    assert "(remove cost 1)" in said
    assert "--remove-cost auto" in said
    said = say("invert --repair --remove-cost auto --edits edits.json", thinned)[1]
    price = json.loads((tmp_path / "edits.json").read_text())["remove_cost"]
    assert price > 1
    assert f"(remove cost {price}, chosen from the input)" in said
    assert "--remove-cost auto" not in said


@pytest.mark.parametrize("flag", ["--remove-cost 2", "--probabilities"])
def test_flags_that_need_a_repair(flag, say):
    status, said = say(f"invert {flag}")
    assert (status, "add --repair" in said) == (2, True)


def test_a_batch_redoes_a_file_when_the_price_changes(tmp_path, capsys):
    (tmp_path / "claw.txt").write_text("a b 0.9\na c 0.7\na d 0.6\n")
    for flags, price, n_done in [
        ("--remove-cost 0.5", 0.5, 0),
        ("--remove-cost .5", 0.5, 1),
        ("--remove-cost inf", "inf", 0),
        ("--remove-cost inf --probabilities", "inf", 0),
    ]:
        out = tmp_path / "out"
        assert batch(tmp_path / "claw.txt", "--out", out, "--repair", *flags.split()) == 0
        assert records_in(out)[0]["remove_cost"] == price
        assert f"({n_done} of 1 were done" in capsys.readouterr().err


def test_a_long_repair_shows_its_stage_on_a_terminal(monkeypatch, capsys):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    shown, deadline = "", time.monotonic() + 60
    with progress.stages_shown() as tell:
        tell("trying the price 4")
        while "price" not in shown and time.monotonic() < deadline:
            time.sleep(0.01)
            shown += capsys.readouterr().err
    assert "repairing, 00:0" in shown
    assert "trying the price 4" in shown


def spoilt_table(n, labels, fault):
    values = np.random.default_rng(n).uniform(0.1, 0.9, (n, n)).round(2)
    table = pd.DataFrame((values + values.T) / 2, dtype=object)
    if labels == "words":
        table.index = table.columns = [f"road {k}" for k in range(n)]
    if fault == "a bad cell":
        table.iloc[1, 2] = "#DIV/0!"
    elif fault == "a stray column":
        table["remarks"] = "checked"
    else:
        table = table.iloc[:, ::-1].assign(label=table.index)
    has_index = labels != "none" and fault != "labels on the right"
    return table.to_csv(index=has_index, header=labels != "none")


@pytest.mark.parametrize("n", [3, 7, 40, 300])
@pytest.mark.parametrize("fault", ["a bad cell", "a stray column", "labels on the right"])
@pytest.mark.parametrize(
    ("labels", "probabilities"),
    [("words", True), ("words", False), ("numbers", True), ("none", True)],
)
def test_a_spoilt_table_is_not_taken_for_edges(n, fault, labels, probabilities, read):
    with pytest.raises(mg.InvalidGraphError, match=r"(line \d|square).*as an adjacency table"):
        read(spoilt_table(n, labels, fault), probabilities=probabilities)


def test_scores_may_stand_second_if_the_endpoints_are_named(read):
    rows = "".join(f"{k},0.25,{k},{k + 1}\n" for k in range(30_000))
    assert len(read("id,p,source,target\n" + rows, probabilities=True).edges) == 30_000
