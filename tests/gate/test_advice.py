"""Each test takes the advice out of a message, follows it, and gets the right graph."""

import re

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pyarrow
import pytest

import marinlinga_gpu as mg
from marinlinga_gpu._cli import main

from .. import judge, judge_kinds
from ..libraries import in_rustworkx, made_with

PAW = [(0, 1), (1, 2), (0, 2), (2, 3)]
BOTH_WAYS = PAW + [(b, a) for a, b in PAW]
OF_PAW = judge.line_matrix(PAW).toarray()


def advice(pattern, call, *arguments, **keywords):
    with pytest.raises(ValueError, match=pattern) as caught:
        call(*arguments, **keywords)
    return re.search(pattern, str(caught.value)).groups()


def follow(code, **names):
    modules = {"networkx": nx, "numpy": np, "pyarrow": pyarrow, "marinlinga_gpu": mg}
    return eval(code, {"invert": mg.invert, **modules, **names})


def is_like(matrix, expected):
    return nx.is_isomorphic(nx.DiGraph(matrix), nx.DiGraph(expected))


@pytest.mark.parametrize(
    "edges",
    [
        PAW,
        np.array(PAW),
        np.array(PAW).T,
        np.array(PAW).T.tolist(),
        np.column_stack([PAW, np.full(4, 0.5)]),
    ],
    ids=range(5),
)
def test_an_edge_list_in_place_of_a_matrix(edges):
    pattern = r"take pairs = (.*); then (.*) inverts that graph, and (.*) builds"
    taken, inverted, built = advice(pattern, mg.invert, edges)
    pairs = follow(taken, edges=edges)
    judge.assert_root(follow(inverted, pairs=pairs).edges, judge.matrix_of(PAW, 4))
    assert (follow(built, pairs=pairs, line_graph=mg.line_graph).toarray() == OF_PAW).all()


@pytest.mark.parametrize(
    "edges",
    [
        BOTH_WAYS,
        np.array(BOTH_WAYS),
        pd.DataFrame(BOTH_WAYS, columns=["target", "source"]).assign(weight=1),
        pd.DataFrame({"km": 1}, pd.MultiIndex.from_tuples(BOTH_WAYS, names=["u", "v"])),
        nx.DiGraph(BOTH_WAYS),
        nx.MultiDiGraph(BOTH_WAYS),
        igraph.Graph(BOTH_WAYS, directed=True),
        in_rustworkx(nx.DiGraph(BOTH_WAYS)),
        [(a or "zero", b or "zero") for a, b in BOTH_WAYS],
        made_with("polars", lambda pl: pl.DataFrame(np.array(BOTH_WAYS, str), ["to", "from"])),
        pyarrow.Table.from_pandas(pd.DataFrame(BOTH_WAYS)),
    ],
    ids=range(11),
)
def test_edges_that_are_listed_both_ways(edges):
    (once,) = advice(
        r"^(?!.*multigraph).*both ways, and (.*) keeps", mg.line_graph, edges, kind="simple"
    )
    assert is_like(mg.line_graph(follow(once, edges=edges, G=edges, g=edges)), OF_PAW)


@pytest.mark.parametrize("form", [np.asarray, np.ndarray.tolist])
def test_columns_that_are_listed_both_ways(form):
    arcs = form(np.transpose(BOTH_WAYS))
    (once,) = advice("both ways, and (.*) keeps", mg.line_edge_index, arcs, kind="simple")
    pairs = mg.line_edge_index(follow(once, edge_index=arcs), kind="simple")
    assert pairs.tolist() == np.argwhere(OF_PAW).T.tolist()


@pytest.mark.parametrize(
    "edges",
    [
        np.transpose(PAW),
        np.transpose(PAW).tolist(),
        ["abac", "bccd"],
        made_with("polars", lambda pl: pl.LazyFrame(PAW, orient="row")),
    ],
    ids=range(4),
)
def test_edges_that_are_not_yet_pairs(edges):
    edges = list(map(list, edges)) if isinstance(edges, list) else edges
    (pairs,) = advice("pass ([^;]*)$", mg.line_graph, edges)
    assert (mg.line_graph(follow(pairs, edges=edges)).toarray() == OF_PAW).all()


@pytest.mark.parametrize("count", [2, 3, 4])
@pytest.mark.parametrize("kind", ["simple", "directed"])
def test_edges_with_weights(count, kind):
    rows = [(a, b, 2.5) for a, b in PAW[:count]]
    for edges in [rows] if count == 3 else [rows, np.array(rows)]:
        (pairs,) = advice("pass ([^;]*)", mg.line_graph, edges, kind=kind)
        found = mg.line_graph(follow(pairs, edges=edges), kind=kind)
        assert (found.toarray() == judge_kinds.line_dense(PAW[:count], kind)).all()
    edges = (5 * judge.matrix_of(PAW[:2], 3).toarray()).tolist()
    (matrix,) = advice("matrix, pass (.*)", mg.line_graph, edges)
    assert mg.line_graph(follow(matrix, edges=edges)).nnz == 2


@pytest.mark.filterwarnings("ignore:no column is named")
@pytest.mark.parametrize(
    "edges", [pd.DataFrame(PAW, columns=["ab", "cd"]), pd.DataFrame(PAW).assign(weight=0.5)]
)
def test_a_frame_that_does_not_name_its_endpoints(edges):
    (call,) = advice("edge list, pass (.*)", mg.invert, edges)
    judge.assert_root(mg.invert(follow(call, edges=edges)).edges, judge.matrix_of(PAW, 4))


def test_parallel_edges():
    (kind,) = advice(r'parallel edges, say kind="(\w+)"', mg.line_graph, edges := [*PAW, (1, 0)])
    assert (mg.line_graph(edges, kind=kind).toarray() == judge_kinds.line_dense(edges, kind)).all()


@pytest.mark.parametrize(
    ("graph", "kind"),
    [
        (nx.MultiGraph([*PAW, (0, 1)]), "simple"),
        (igraph.Graph([*PAW, (0, 1)]), "simple"),
        (nx.MultiDiGraph([(0, 1), (0, 1), (1, 2), (2, 3)]), "directed"),
    ],
)
def test_a_multigraph_as_input(graph, kind):
    (merged,) = advice(r"; (.*) merges", mg.invert, graph, kind=kind)
    root = mg.invert(follow(merged, G=graph, g=graph), kind=kind)
    expected = np.eye(4, k=1) if kind == "directed" else judge.matrix_of(PAW, 4).toarray()
    judge_kinds.assert_root(root, expected, kind)


@pytest.mark.parametrize(
    "graph",
    [
        nx.DiGraph(PAW),
        nx.MultiDiGraph(BOTH_WAYS),
        igraph.Graph(BOTH_WAYS, directed=True),
        in_rustworkx(nx.DiGraph(BOTH_WAYS)),
    ],
)
def test_a_directed_graph_as_input(graph):
    (plain,) = advice(r"; (.*) drops the directions", mg.invert, graph)
    judge.assert_root(mg.invert(follow(plain, G=graph, g=graph)).edges, judge.matrix_of(PAW, 4))


def test_an_asymmetric_matrix():
    matrix = np.array([[0, 1, 0], [-1, 0, 0], [0, 1, 0]])
    (mended,) = advice(r"pass (.*), or read", mg.invert, matrix)
    judge.assert_root(mg.invert(follow(mended, A=matrix)).edges, judge.matrix_of(PAW[:2], 3))


@pytest.mark.parametrize("kind", [None, "directed"])
@pytest.mark.parametrize("graph", [nx.Graph(PAW), igraph.Graph(PAW), in_rustworkx(nx.Graph(PAW))])
def test_no_backtracking_on_an_undirected_graph(graph, kind):
    (arcs,) = advice(r"; (\S*) has an arc", mg.line_graph, graph, kind=kind, backtracking=False)
    found = mg.line_graph(follow(arcs, G=graph, g=graph), kind=kind, backtracking=False)
    assert is_like(found, judge_kinds.line_dense(BOTH_WAYS, "directed", False))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        (
            "g.tntp",
            "<NUMBER OF LINKS> 2\n<END OF METADATA>\n\n~\ta\tb\t;\n\t1\t2\t9\t;\n\t2\t3\t9\t;\n",
        ),
        ("g.tgf", "1 One\n2 Two\n3 Three\n#\n1 2 first\n2 3 second\n"),
    ],
)
def test_a_list_below_a_preamble(name, text, read):
    pattern = r"delete the line (?:that starts with )?(.) and all above it, and say --format (\w+)"
    mark, format = advice(pattern, read, text, name)
    rest = text.split(f"\n{mark}")[1].partition("\n")[2]
    judge.assert_edges(read(rest, name, format=format), ["12", "23"])


@pytest.mark.parametrize("kind", ["multigraph", "fermion"])
def test_a_kind_is_named_only_for_true_twins(kind, backend):
    edges = [(0, 1), (0, 1), (0, 1), (1, 2), (0, 3)]
    matrix = judge_kinds.line_dense(edges, kind)
    assert advice(r'try kind="(\w+)"', mg.invert, matrix, backend) == (kind,)
    judge_kinds.assert_root(mg.invert(matrix, backend, kind=kind), matrix, kind)
    spider = judge.graph_of("01 02 03 14 25 36")
    advice(r"^(?!.*kind=).*claw", mg.invert, spider, backend)


def test_without_numbas_compiler():
    script = "import marinlinga_gpu as mg; print(mg.invert([[0]]))"
    refused = judge.run_python("-c", script, NUMBA_DISABLE_JIT="1").stderr
    name, value = re.search(r"unset it, or set (\w+)=(\w+)", refused).groups()
    assert (
        "2 nodes" in judge.run_python("-c", script, NUMBA_DISABLE_JIT="1", **{name: value}).stdout
    )


@pytest.mark.parametrize("kind", judge_kinds.KINDS)
def test_the_ways_on_from_a_refusal(kind, tmp_path):
    spider = judge.dense_of(judge.graph_of("01 02 03 14 25 36"))
    np.save(path := tmp_path / "spider.npy", spider)
    (ways,) = advice("anyway, (.*)", mg.invert, spider, kind=kind)
    ways = re.findall(r"(\w+\(.*?\)) \((--[\w-]+)\)", ways)
    assert len(ways) == (2 if kind in ("simple", "multigraph") else 1)
    for call, flag in ways:
        found = follow(call, A=spider, repair=mg.repair, line_subgraph=mg.line_subgraph)
        assert getattr(found, "root", found).kind == kind
        assert main(["invert", str(path), "--kind", kind, flag]) == 0
