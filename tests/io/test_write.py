"""What we write, we read back the same; or it is refused before anything is written."""

import io
import json
import warnings
from dataclasses import replace
from itertools import pairwise, product
from pathlib import Path
from types import SimpleNamespace
from xml.etree import ElementTree

import igraph
import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import example, given, settings
from hypothesis import strategies as st

import marinlinga_gpu as mg
from bench import graphs
from marinlinga_gpu._cli import main
from marinlinga_gpu._graph import Lam
from marinlinga_gpu._io.compiled.printing import print_lines
from marinlinga_gpu._io.write import WRITERS, Ends, Result

from .. import judge, judge_kinds

PIECES = [*"ab ,;\t\r\n\"'#%=-(){}<&\\\x1a\x85\xa0\ufeff\0\ud800", "2", "2.0", "source", "target"]
PIECES += ["\n# directed", "graph [", "\n*Vertices 2", "\n%%MatrixMarket ", " -- ", "\n#\n"]
NAME = st.text(max_size=6) | st.lists(st.sampled_from(PIECES), max_size=4).map("".join)
CANNOT_HOLD = {"csv": "\0\ud800", "graphml": "".join({*map(chr, range(32))} - {*"\t\n"})}
CANNOT_HOLD["parquet"] = "\ud800"
FOR_ANY_GRAPH = [format for format in WRITERS if format != "parquet"]
CANNOT_HOLD["graphml"] += "\ud800\ufffe\uffff"


def path_named(names, is_root):
    if is_root:
        return Result(graphs.path(len(names)), len(names) + 1, names)
    matrix = mg.line_graph(edges := graphs.path(len(names)))
    result = Result.of_matrix(Lam(matrix.indptr, matrix.indices), names)
    return replace(result, ends=Ends(edges, [*names, "last"]))


@pytest.mark.parametrize(
    ("format", "is_root"), [*product(FOR_ANY_GRAPH, [True, False]), ("parquet", True)]
)
@settings(max_examples=150)
@given(names=st.lists(NAME, min_size=2, max_size=5, unique=True))
@example(names=["a", "a ", " a", 'a" ,b', "a\rb", "a\nb", ""])
@example(names=[" -- a\n# directed", ""])
@example(names=["source", "target", "2", "2.0"])
def test_any_text_comes_back(format, is_root, names, tmp_path):
    edges, stream = graphs.path(len(names) - (not is_root)), io.BytesIO()
    try:
        WRITERS[format](path_named(names, is_root), stream)
    except ValueError:
        assert not stream.getvalue()
        assert set("".join(names)) & set(CANNOT_HOLD[format])
        return
    (tmp_path / "g").write_bytes(stream.getvalue())
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.filterwarnings("ignore", ".*(the name of a vertex|a list of vertices|look alike)")
        again = mg.read(tmp_path / "g")
    if not is_root:
        assert [(again.labels[a], again.labels[b]) for a, b in again.edges] == list(pairwise(names))
    elif set(names) != set(map(str, range(len(names)))):
        assert (again._links_as("simple").links, again.edges.tolist()) == (names, edges.tolist())


def test_long_files_keep_awkward_names(tmp_path):
    names = [f"{' ' * (k % 2)}{k}{['', ' ', ',', chr(10), chr(34)][k % 5]}" for k in range(30_000)]
    with (tmp_path / "g").open("wb") as stream:
        WRITERS["csv"](path_named(names, False), stream)
    assert mg.read(tmp_path / "g").labels == names


def test_links_that_share_a_name_are_numbered(tmp_path, capsys):
    (tmp_path / "g.csv").write_text("source,target,link\na,b,road\nb,c,road\nc,d,rail\n")
    assert main(["line-graph", f"{tmp_path}/g.csv", "-o", f"{tmp_path}/L.csv"]) == 0
    assert (tmp_path / "L.csv").read_text() == "source,target\n0,1\n1,2\n"
    assert "share a name" in capsys.readouterr().err


@pytest.mark.filterwarnings("error")
def test_control_characters_are_spelt_out_in_pictures(tmp_path):
    (tmp_path / "g.csv").write_text("a\x1bz,b\nb,c\x07\n")
    assert main(["plot", f"{tmp_path}/g.csv", "-o", f"{tmp_path}/g.svg"]) == 0
    assert ElementTree.parse(tmp_path / "g.svg").getroot().tag.endswith("svg")


def test_a_witness_quotes_unclear_names():
    pandas = pytest.importorskip("pandas")
    names, claw = ["hub", "", "New York", "a,b"], np.zeros((4, 4))
    claw[0, 1:] = 1
    with pytest.raises(mg.NotALineGraphError, match=r"hub has .* '', 'New York', 'a,b', none"):
        mg.invert(pandas.DataFrame(claw, names, names))


def written(result, format="csv"):
    return judge.saved(lambda stream: WRITERS[format](result, stream))


@pytest.mark.parametrize("kind", ["simple", "directed"])
def test_the_compiled_loop_writes_the_same_bytes(kind, monkeypatch):
    rng = np.random.default_rng(0)
    pieces = [
        *PIECES,
        *"+@_.x",
        *filter(str.isspace, map(chr, range(0x3001))),
        "é",
        "あ",
        "ą",
        "-1",
    ]
    pieces = [piece for piece in pieces if piece not in CANNOT_HOLD["csv"]]
    names = ["".join(rng.choice(pieces, rng.integers(4))) for _ in range(5000)]
    near_powers = np.array([10**power + step for power in range(16) for step in (-1, 0, 1)])
    edges = rng.integers(10 ** rng.integers(1, 16, (5000, 2)))
    edges[: len(near_powers), 0] = near_powers
    labellings = None, names, [f"({k}, 1)" for k in range(5000)], list(range(-9, 4991))
    results = [Result(edges, 1, labels, kind) for labels in labellings]
    results += [Result(edges - 5, 1, None, kind), Result(edges * 100, 1, names, kind)]
    lattice = mg.line_graph(graphs.grid(30))
    results.append(Result.of_matrix(Lam(lattice.indptr, lattice.indices), None, kind))

    def all_written():
        return [written(result, format) for result in results for format in ("csv", "mtx")]

    expected = all_written()
    monkeypatch.setattr("marinlinga_gpu._io.write.result._EDGES_PER_WRITE", 777)
    monkeypatch.setattr("marinlinga_gpu._backends.choice._LEAST_TO_COMPILE", 1)
    assert all_written() == expected
    assert print_lines.signatures


@pytest.mark.parametrize("format", FOR_ANY_GRAPH)
def test_write_saves_what_the_command_does(format, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    karate = str(judge.ROOT / "examples" / "karate-line-graph.mtx")
    assert main(["invert", karate, "-o", f"theirs.{format}"]) == 0
    mg.write(f"ours.{format}", mg.invert(mg.read(karate)))
    assert Path(f"ours.{format}").read_bytes() == Path(f"theirs.{format}").read_bytes()
    cells = mg.read(karate).to_scipy()
    for graph, kind, expected in [
        (cells, None, cells),
        (np.triu(cells.toarray()), None, cells),
        (sp.triu(cells), "directed", sp.triu(cells)),
    ]:
        mg.write(path := tmp_path / f"L.{format}", graph, kind=kind)
        assert (mg.read(path, kind=kind or "simple").to_scipy() != expected).nnz == 0
    mg.write(path, nx.grid_2d_graph(1, 3))
    assert mg.read(path).labels == ["(0, 0)", "(0, 1)", "(0, 2)"]
    mg.write(path, mg.invert(nx.Graph([((0, 0), np.int64(5))])))
    assert mg.read(path)._links_as("simple").links == ["(0, 0)", "5"]


def test_write_loses_nothing_in_silence(tmp_path):
    (path := tmp_path / "L.csv").write_text("old")
    for graph, message in [
        (nx.Graph([(1, "1")]), "the same name"),
        (nx.empty_graph(2), "isolated"),
        (nx.DiGraph([(0, 1)]), 'kind="directed"'),
        (mg.repair([[0]]), "pass its root"),
    ]:
        with pytest.raises(ValueError, match=message):
            mg.write(path, graph)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
    with pytest.warns(UserWarning, match="only the edges"):
        mg.write(path, [[0, 0.5], [0.5, 0]])


@pytest.mark.parametrize("flag", ["--kind", "--root"])
def test_each_vertex_names_the_ends_of_its_edge(flag, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    roads = [("Köln", "A & <B>"), ("A & <B>", "Paris"), ("Paris", "Köln")]
    Path("roads.csv").write_text("".join(f"{a},{b}\n" for a, b in roads), "utf-8")
    for name in "L.graphml", "L.json":
        assert main(["line-graph", "roads.csv", flag, "directed", "-o", name]) == 0
        assert mg.read(name, kind="directed").edges.tolist() == [[0, 1], [1, 2], [2, 0]]
    node_link = nx.node_link_graph(json.loads(Path("L.json").read_text()), edges="edges")
    for graph in nx.read_graphml("L.graphml", int), node_link:
        assert dict(graph.nodes) == {
            k: {"source": a, "target": b} for k, (a, b) in enumerate(roads)
        }
    assert igraph.Graph.Read_GraphML("L.graphml").vs["target"][1:] == ["Paris", "Köln"]
    assert main(["plot", "L.json", flag, "directed", "--kind", "root", "-o", "L.png"]) == 0


@pytest.mark.parametrize("format", FOR_ANY_GRAPH)
@pytest.mark.parametrize("kind", [*judge_kinds.KINDS, "onward"])
def test_a_line_graph_is_written_block_by_block(format, kind, tmp_path, monkeypatch):
    monkeypatch.setattr("marinlinga_gpu._forward.building._BLOCK_ENTRIES", 1)
    monkeypatch.setattr("marinlinga_gpu._io.write.result._EDGES_PER_WRITE", 50)
    monkeypatch.setattr("marinlinga_gpu._io.write.node_link._NODES_PER_WRITE", 7)
    monkeypatch.setattr("marinlinga_gpu._io.write.matrices._ONES_PER_WRITE", 99)
    monkeypatch.setenv("MARINLINGA_BACKEND", "numba" if format in ("npz", "csv") else "numpy")
    bundle = [(0, 1), (1, 0)] * 40 + [(1, 2), (2, 1), (3, 0), (0, 3), (2, 3), (3, 2)]
    edges = graphs.shuffled(graphs.gnp(14, 0.7) if kind == "simple" else np.array(bundle))
    flags, kind = (["--no-backtracking"], "directed") if kind == "onward" else ([], kind)
    np.savetxt(source := tmp_path / "G.txt", edges, "%d")
    assert (
        main(["line-graph", str(source), "--kind", kind, "-o", f"{source}.{format}", *flags]) == 0
    )
    found = mg.read(f"{source}.{format}", kind="directed" if kind == "directed" else "simple")
    assert (found.to_scipy().toarray() == judge_kinds.line_dense(edges, kind, not flags)).all()


@pytest.mark.parametrize("format", FOR_ANY_GRAPH)
def test_a_disk_without_room_is_seen_first(format, tmp_path, monkeypatch, capsys):
    np.savetxt(source := tmp_path / "G.txt", graphs.star(300), "%d")
    arguments = ["line-graph", str(source), "-o", str(path := tmp_path / f"L.{format}")]
    assert main(arguments) == 0
    size = path.stat().st_size
    for share, status in (1, 0), (0.85, 2):
        path.unlink()
        usage = SimpleNamespace(total=1, free=share * size)
        monkeypatch.setattr("shutil.disk_usage", lambda file, usage=usage: usage)
        assert main(arguments) == status
    assert "44,850 edges need about" in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == [source]
