"""The user sees what was read, and hears of whatever was a guess."""

import json
import os
import pickle
import re
import tomllib

import numpy as np
import pandas as pd
import pytest

import marinlinga_gpu as mg
from marinlinga_gpu._cli import main

from .. import judge
from ..cli.test_batch import batch, records_in

TRIPS = "km,from_id,to_id\n1.5,a,b\n2.5,b,c\n2.5,c,b\n"
SAID = "trips.csv as an edge list (from_id, to_id): 3 vertices, 2 edges"


@pytest.fixture
def trips(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "trips.csv").write_text(TRIPS)
    return "trips.csv"


@pytest.mark.parametrize("command", ["invert", "line-graph", "plot -o out.png"])
def test_the_command_says_what_it_read(command, trips, capsys):
    assert main([*command.split(), trips]) == 0
    out, err = capsys.readouterr()
    assert err.splitlines()[0] == f"marinlinga: read {SAID}"
    assert "trips" not in out


def test_the_repr_and_a_batch_say_it_too(trips, tmp_path):
    graph = mg.read(trips)
    assert repr(graph) == repr(pickle.loads(pickle.dumps(graph))) == f"<FileGraph read {SAID}>"
    assert batch(trips, "--out", "results", "--jobs", 1) == 0
    assert records_in(tmp_path / "results")[0]["read"] == {
        "format": "an edge list",
        "variable": None,
        "columns": ["from_id", "to_id"],
        "n_vertices": 3,
        "n_edges": 2,
    }


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("1 2\n2 3\n", "an edge list (columns 1, 2): 3 vertices, 2 edges"),
        (",a,b\na,0,1\nb,1,0\n", "an adjacency table: 2 vertices, 1 edge"),
        ("Bw\n", "graph6: 3 vertices, 3 edges"),
        (judge.saved(np.save, np.triu(np.ones((3, 3)), 1)), "3 vertices, 3 edges"),
        (judge.saved(np.savez, A=1 - np.eye(3), x=np.ones(3)), "(A): 3 vertices, 3 edges"),
    ],
    ids=range(5),
)
def test_each_format_is_named_with_its_counts(content, said, read):
    assert repr(read(content)).endswith(f"{said}>")


def test_one_row_with_a_label_is_one_edge(read):
    with pytest.warns(UserWarning, match="is taken as an edge"):
        judge.assert_edges(read("a,b,knows\n"), ["ab"])


def test_an_object_of_several_graphs(read):
    content = json.dumps({"first": [["a", "b"]], "second": [["c", "d"], ["d", "e"]]})
    with pytest.raises(mg.InvalidGraphError, match=r"'first', 'second'.*--variable"):
        read(content)
    judge.assert_edges(read(content, variable="second"), ["cd", "de"])


def test_neighbours_with_their_weights(read):
    with pytest.warns(UserWarning, match="a neighbour and its weight"):
        graph = read('{"a": [["b", 2]], "b": [["a", 2], ["c", 5]], "c": [["b", 5]]}')
    judge.assert_edges(graph, ["ab", "bc"])


def test_an_edge_index_beside_square_features(read):
    content = judge.saved(np.savez, x=np.eye(4), edge_index=[[0, 1, 2], [1, 2, 3]])
    with pytest.warns(UserWarning, match="took edge_index as the graph, and not x"):
        judge.assert_edges(read(content), ["01", "12", "23"])


def test_labels_that_differ_by_a_typo(read):
    with pytest.raises(mg.InvalidGraphError, match="Ash St"):
        read(",Ash,Elm,Oak\nAsh St,0,0.9,0.1\nElm,0.9,0,0.8\nOak,0.1,0.8,0\n")


def test_a_title_in_a_later_column(read):
    with pytest.warns(UserWarning) as caught:
        graph = read(",,Looks,\nVertex 1,Vertex 2,Colour,Width\na,b,red,1\nb,c,red,1\n")
    judge.assert_edges(graph, ["ab", "bc"])
    assert "skipped line 1 as a title" in str(caught[0].message)


def test_a_wide_table_with_no_header(read):
    content = "QA,11,AAA,501,BBB,502\nQA,11,BBB,502,CCC,503\nQB,12,CCC,503,DDD,504\n"
    with pytest.warns(UserWarning, match="no name in common; --columns"):
        read(content, header=False)
    assert len(read(content, columns=(3, 5), header=False).edges) == 3


def test_a_spreadsheet_reader_that_cannot_be_imported(tmp_path):
    pd.DataFrame({"source": [1], "target": [2]}).to_excel(tmp_path / "edges.xlsx")
    (tmp_path / "python_calamine.py").write_text("raise ImportError('no DLL', name=__name__)")
    path = os.pathsep.join(map(str, [tmp_path, judge.ROOT]))
    done = judge.run_python(
        "-m", "marinlinga_gpu", "invert", tmp_path / "edges.xlsx", PYTHONPATH=path
    )
    assert "cannot be imported (no DLL); pip install --force-reinstall python-cal" in done.stderr
    assert "damaged" not in done.stderr


def test_hints_to_install_need_no_clone():
    project = tomllib.loads((judge.ROOT / "pyproject.toml").read_text())["project"]
    optional = {need for needs in project["optional-dependencies"].values() for need in needs}
    sources = (judge.ROOT / "marinlinga_gpu").rglob("*.py")
    text = "".join(source.read_text(encoding="utf-8") for source in sources)
    hints = re.findall(r'pip install "(.*?)"', text)
    assert len(hints) >= 4
    assert set(hints) <= optional
