"""Every source of rows takes every option, and the same rules decide for all."""

import json
import pickle
import re
import shlex
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import scipy.io
import scipy.sparse as sp

import marinlinga_gpu as mg
from bench import graphs
from marinlinga_gpu._cli import main

from .. import judge
from ..cli.test_batch import batch, records_in
from ..judge import assert_edges, saved
from ..libraries import polars_frame

# Each gives a file's content, or a table in memory.
WITH_NAMES = {
    "csv": lambda frame: frame.to_csv(index=False),
    "sheet": lambda frame: saved(frame.to_excel, index=False),
    "parquet": lambda frame: frame.to_parquet(index=False),
    "json records": lambda frame: frame.to_json(orient="records"),
    "pandas": lambda frame: frame,
    "polars": lambda frame: polars_frame(frame.to_dict("list")),
    "arrow": lambda frame: pa.Table.from_pandas(frame),
    "records": lambda frame: frame.to_dict("records"),
    "structured array": lambda frame: frame.to_records(index=False),
}
WITH_NO_NAMES = {
    "text": lambda frame: frame.to_csv(index=False, header=False, sep=" "),
    "bare sheet": lambda frame: saved(frame.to_excel, index=False, header=False),
    "json rows": lambda frame: frame.to_json(orient="values"),
    "json edges": lambda frame: f'{{"edges": {frame.to_json(orient="values")}}}',
    "npy": lambda frame: saved(np.save, frame.to_numpy()),
    "npz": lambda frame: saved(np.savez, edges=frame.to_numpy()),
    "array": lambda frame: frame.to_numpy(),
    "lists": lambda frame: frame.to_numpy(object).tolist(),
}
SOURCES = WITH_NAMES | WITH_NO_NAMES
PATH = pd.DataFrame([(1, 2), (2, 3), (3, 4), (4, 5), (5, 7)], columns=["source", "target"])
PATH_EDGES = ["12", "23", "34", "45", "57"]


@pytest.fixture
def take(read):
    """The graph or the error, and all notes."""

    def take(source, frame, **options):
        table = SOURCES[source](frame)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                is_file = isinstance(table, str | bytes)
                found = read(table, **options) if is_file else mg.read(table, **options)
            except mg.InvalidGraphError as error:
                found = error
        return found, " ".join(str(warning.message) for warning in caught)

    return take


def arcs_of(graph):
    return [graph.labels[a] + graph.labels[b] for a, b in graph.edges]


@pytest.mark.parametrize("source", SOURCES)
def test_every_option_on_every_source(source, take):
    """Each is honoured. One that cannot be is refused, or for a file gets a note, as released."""

    def graph(frame, **options):
        found, notes = take(source, frame, **options)
        assert isinstance(found, mg.FileGraph), found
        assert "no effect" not in notes
        return found

    def objection(frame, **options):
        found, notes = take(source, frame, **options)
        return notes if isinstance(found, mg.FileGraph) else str(found)

    has_names = source in WITH_NAMES
    with_ids = PATH.assign(number=range(101, 106))[["number", "source", "target"]]
    assert arcs_of(graph(with_ids, columns="3,2", kind="directed")) == [e[::-1] for e in PATH_EDGES]
    assert re.search("1 to 3|no header has|two names", objection(with_ids, columns=(2, 9)))
    if has_names:
        assert arcs_of(graph(with_ids, columns="target,source"))[0] == "21"
        assert arcs_of(graph(PATH, header=True)) == PATH_EDGES
    else:
        assert re.search("no names|no header", objection(with_ids, columns="a,b"))
        assert arcs_of(graph(PATH, header=True)) == PATH_EDGES[1:]
    if source in ("csv", "sheet"):
        assert arcs_of(graph(PATH, header=False)) == ["sourcetarget", *PATH_EDGES]
    elif has_names:
        assert "--no-header has no effect" in objection(PATH, header=False)
    else:
        assert arcs_of(graph(PATH, header=False)) == PATH_EDGES

    with_more = pd.concat([PATH, PATH[:1], pd.DataFrame({"source": [3], "target": [3]})])
    with_more = with_more.reset_index(drop=True)
    assert "self-loop" in objection(with_more)
    assert arcs_of(graph(with_more, drop_loops=True)) == PATH_EDGES
    assert arcs_of(graph(with_more, drop_loops=True, kind="multigraph")) == [*PATH_EDGES, "12"]
    assert arcs_of(graph(with_more, kind="directed")) == [*PATH_EDGES, "12", "33"]
    assert len(graph(PATH, kind="directed", undirected=True).edges) == 10

    scored = PATH.assign(p=[0.5, 1.0000004, 0.25, 0.125, 1], q=0.75)
    assert graph(scored, probabilities=True).to_scipy().sum() == 2 * 2.875
    assert graph(scored, probabilities=True, columns=(1, 2, 4)).to_scipy().sum() == 2 * 3.75

    square = pd.DataFrame([(0, 1, 2), (1, 0, 3), (2, 3, 0)], columns=[*"abc"])
    assert len(graph(square, format="edgelist", header=has_names).edges) == 2
    if source == "json edges":
        assert "--format table has no effect" in objection(square, format="table")
    else:
        assert len(graph(square, format="table").edges) == 3
    assert re.search("table has no effect|not square|values", objection(PATH, format="table"))

    if source in ("sheet", "bare sheet", "npz"):
        assert "name " in objection(PATH, variable="missing")
    else:
        assert "--variable has no effect" in objection(PATH, variable="missing")
    if isinstance(SOURCES[source](PATH), str):
        assert re.search("not utf-32|damaged", objection(PATH, encoding="utf-32"))
    else:
        assert "--encoding has no effect" in objection(PATH, encoding="cp1251")


def test_a_format_that_has_no_rows_says_what_it_leaves_unused(read):
    content = saved(scipy.io.mmwrite, judge.matrix_of([(0, 1)], 2))
    for options in {"columns": "1,2"}, {"header": True}, {"variable": "A"}:
        with pytest.warns(UserWarning, match=f"--{next(iter(options))} has no effect"):
            assert read(content, **options).edges.tolist() == [[0, 1]]


@pytest.mark.parametrize("source", [*WITH_NAMES])
@pytest.mark.parametrize(
    ("names", "first_values", "taken", "left"),
    [
        ("from,to,source,target", 0, "source", "from"),
        ("source_name,target_name,source,target", 0, "source", "source_name"),
        ("i,j,u,v", 0, "u", "i"),
        ("u,v,i,j", 0.5, "i", "u"),
        ("u,v,origin,destination", 0, "origin", "u"),
        ("u,v,start_id,end_id", 0, "start_id", "u"),
    ],
)
def test_rival_pairs(source, names, first_values, taken, left, take):
    names = names.split(",")
    frame = pd.DataFrame(np.hstack([PATH + 10, PATH]), columns=names)
    frame[names[:2]] += first_values
    if first_values:
        frame = frame[names[2:] + names[:2]]
    graph, notes = take(source, frame)
    assert arcs_of(graph) == PATH_EDGES
    assert re.search(f"'{taken}' and .* are taken, and not '{left}' and .*--columns", notes)


def test_rivals_in_a_comment(read):
    with pytest.warns(UserWarning, match="'source' and 'target' are taken, and not 'from'"):
        assert_edges(
            read("#from\tto\tsource\ttarget\n1990\t1999\ta\tb\n1990\t1991\tb\tc\n"), ["ab", "bc"]
        )


@pytest.mark.parametrize(
    "content",
    [
        "g1\tg2\tnear\tall\na\tb\t0\t0.5\nb\tc\t0.1\t0.25\n",
        "#node1\tnode2\tkey\tscore\na\tb\tx\t0.5\nb\tc\ty\t0.25\n",
        '[{"source": "a", "target": "b", "km": 7, "p": 0.5},'
        ' {"source": "b", "target": "c", "km": 0, "p": 0.25}]',
    ],
)
def test_the_advice_on_the_column_of_scores(content, read):
    with warnings.catch_warnings(), pytest.raises((UserWarning, ValueError)) as caught:
        warnings.simplefilter("error")
        warnings.filterwarnings("ignore", ".*as a header")
        read(content, probabilities=True)
    _, columns = shlex.split(re.search("as with (.*)", str(caught.value))[1])
    with warnings.catch_warnings(action="ignore"):
        assert read(content, probabilities=True, columns=columns).to_scipy().sum() == 1.5
    if content.startswith("["):
        assert "record 1: 'km' is '7'" in str(caught.value)
    if content.startswith("#"):
        assert read(content, probabilities=True, columns="#node1,node2,score").to_scipy().nnz == 4


def all_pairs(n, values):
    a, b = np.triu_indices(n, 1)
    return pd.DataFrame({"source": a, "target": b, "p": values})


@pytest.mark.parametrize("source", [*WITH_NAMES, "text", "json rows", "lists"])
def test_a_list_of_all_pairs_may_be_scores(source, take):
    assert "--scores" in take(source, all_pairs(5, np.arange(10) + 7.5))[1]
    assert "--scores" not in take(source, all_pairs(5, 7.5))[1]
    assert "--scores" not in take(source, all_pairs(5, np.arange(10) + 7.5)[1:])[1]


@pytest.mark.parametrize("source", ["csv", "parquet", "pandas"])
def test_values_that_differ_only_past_the_sample(source, take):
    frame = all_pairs(200, 9)
    assert "--scores" not in take(source, frame)[1]
    frame.loc[len(frame) - 1, "p"] = 8
    assert "--scores" in take(source, frame)[1]


SCORES = np.array([[0, 9, 7, 6], [9, 0, 1, 2], [7, 1, 0, 3], [6, 2, 3, 0]]) / 10


@pytest.mark.parametrize("form", [np.array, np.triu, np.tril, sp.csr_array, pd.DataFrame])
def test_a_matrix_of_all_pairs_may_be_scores(form):
    def many(A):
        return list(mg.invert_many([A, A]))

    for call in mg.invert, mg.is_line_graph, mg.repair, mg.line_subgraph, many:
        with pytest.warns(UserWarning, match="every pair.*--scores"):
            call(form(SCORES))
        with warnings.catch_warnings(action="error"):
            call(form(2.0 * (SCORES > 0)))
    with pytest.warns(UserWarning, match="every pair"):
        mg.is_line_graph(np.array([0 * SCORES, SCORES]))


def test_scores_on_a_gpu(cupy):
    with pytest.warns(UserWarning, match="every pair"):
        mg.invert(cupy.asarray(SCORES))


def test_a_repair_speaks_of_any_fraction(tmp_path):
    weighted = PATH.assign(weight=[3, 0.5, 2, 2, 1])
    matrix = judge.matrix_of([(0, 1), (1, 2)], 3) * 0.5
    sp.save_npz(tmp_path / "A.npz", matrix)
    for source in weighted, matrix, matrix.toarray(), tmp_path / "A.npz":
        with pytest.warns(UserWarning, match="between 0 and 1.*--scores"):
            mg.repair(source)
        with warnings.catch_warnings(action="error"):
            mg.invert(source)


def test_every_command_says_that_they_may_be_scores(tmp_path, capsys):
    all_pairs(4, SCORES[np.triu_indices(4, 1)]).to_csv(path := tmp_path / "P.csv", index=False)
    for command in "invert", "invert --repair", "check", "line-graph":
        assert main([*command.split(), str(path)]) == 0
        assert capsys.readouterr().err.count("--scores") == 1
    assert batch(path, "--out", tmp_path / "out") == 0
    assert "--scores" in records_in(tmp_path / "out")[0]["notes"][0]


def triangle(gap, is_lower, labels=None, diagonal=None):
    cells = SCORES.astype(object)
    cells[np.triu_indices(4, 1) if is_lower else np.tril_indices(4, -1)] = gap
    np.fill_diagonal(cells, gap if diagonal is None else diagonal)
    return pd.DataFrame(cells, labels, labels)


@pytest.mark.parametrize("is_lower", [True, False])
@pytest.mark.parametrize("diagonal", [None, 1])
def test_a_table_with_one_triangle(is_lower, diagonal, read):
    frame = triangle(np.nan, is_lower, [*"abcd"], diagonal).astype(float)
    with_na = frame.to_csv(na_rep="NA")
    contents = [with_na, frame.to_csv(), frame.to_csv(header=False, index=False, na_rep="NA")]
    contents += [frame.to_parquet(), saved(frame.to_excel), frame.to_json(orient="values")]
    contents.append(saved(np.save, frame.to_numpy()))
    if is_lower:
        contents.append(with_na.replace(",NA", ""))
    found = [read(content, probabilities=True) for content in contents]
    found += [mg.read(table, probabilities=True) for table in (frame, frame.to_numpy())]
    for graph in found:
        assert graph.to_scipy().toarray() == pytest.approx(SCORES)
    assert mg.repair(frame, probabilities=True).cost == pytest.approx(0.2)
    spoilt = with_na.replace("0.9", "NA")
    with pytest.raises(mg.InvalidGraphError, match="'NA', not a number"):
        read(spoilt, probabilities=True)


def test_a_ragged_triangle_that_is_longer_than_the_sample(read):
    cells = mg.line_graph(graphs.random_graph(90, 450)).toarray()
    text = "".join(" ".join(map(str, row[: k + 1])) + "\n" for k, row in enumerate(cells))
    assert (read(text).to_scipy().toarray() == cells).all()


@pytest.mark.parametrize(
    "content",
    [
        'road,next\n1,"2,3"\n2,"3,4"\n3,4\n',
        "road;next\n1;2#3\n2;3\n3;1\n",
        "from,to\na,\"['b', 'c']\"\nb,\"['c']\"\nc,\"['a']\"\n",
        "[[1, [2, 3]], [2, [3]], [3, [1]]]",
    ],
)
def test_lists_in_a_cell_are_pointed_out(content, read):
    with pytest.warns(UserWarning) as caught:
        read(content)
    assert any("a list of vertices" in str(warning.message) for warning in caught)


def test_names_with_commas_are_no_lists(read):
    with warnings.catch_warnings(action="error"):
        read('from,to\n"Smith, J","Lee, K"\n"Lee, K","Ng, A"\n')
        read("from,to\nroad 1,road 2\nroad 2,1\n")


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ("H\tVN:Z:1.0\nS\ta\tAC\n", "GFA"),
        ("S\ta\t*\nS\tb\t*\nL\ta\t+\tb\t-\t0M\n", "GFA"),
        ("3\n1 1\n2\n2 2\n1 3\n3 1\n2\n", "GAL"),
        ("0 3 towns ID\na 0\n\nb 1\nc\nc 1\nb\n", "GAL"),
        ("0 3 towns ID\n1 2 0.5\n2 1 0.5\n2 3 1.5\n3 2 1.5\n", "GWT"),
    ],
)
def test_formats_that_look_like_edge_lists(content, name, read):
    with pytest.raises(mg.InvalidGraphError, match=f"this is {name}") as caught:
        read(content)
    if "delete its first line, and say --format edgelist" in str(caught.value):
        assert_edges(read(content.partition("\n")[2], format="edgelist"), ["12", "23"])


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("n", [3, 9000])
def test_a_quoted_line_break_in_a_name(line_end, header, n, read):
    names = [f"road{line_end}number {k}" for k in range(n + 1)]
    frame = pd.DataFrame({"source": names[:-1], "target": names[1:]})
    assert read(frame.to_csv(index=False, header=header, lineterminator=line_end)).labels == names


def test_stray_quotes_that_swallow_rows(read):
    with pytest.warns(UserWarning, match="if it is several rows"):
        read('source,target\na,"b\nb,c\nc,d"\nd,e\n')


@pytest.mark.parametrize("source", ["pandas", "polars", "arrow", "records"])
def test_functions_take_paths_and_frames(source, tmp_path):
    claw = pd.DataFrame({"p": [0.9, 0.7, 0.6], "from": "a", "to": [*"bcd"]})
    claw.to_csv(path := tmp_path / "claw.csv", index=False)
    for given in SOURCES[source](claw), path, str(path):
        assert not mg.is_line_graph(given)
        assert mg.line_subgraph(given).labels == [*"abc"]
        assert len(mg.line_partition(given)) == 2
        assert mg.relabel(given).tolist() == [0, 1, 2, 3]
        assert mg.line_graph(given).nnz == 6
        assert mg.repair(given, probabilities=True).cost == pytest.approx(0.2)
        assert mg.invert(given, kind="fermion").labels == [*"abcd"]
        assert next(mg.invert_many([given])).witness_labels == tuple("abcd")


def test_a_square_frame_with_such_labels_is_still_a_matrix():
    frame = pd.DataFrame([[0, 1], [1, 0]], ["source", "target"], ["source", "target"])
    assert mg.invert(frame).labels == ["source", "target"]


def test_a_root_is_the_graph_that_it_is():
    twice = mg.line_graph(mg.line_graph(graphs.grid(4)))
    root = mg.invert(mg.invert(twice))
    assert nx.is_isomorphic(root.to_networkx(), nx.grid_2d_graph(4, 4))
    with pytest.raises(mg.InvalidGraphError, match=r"multigraph.*root\.to_scipy\(\)"):
        mg.invert(parallel := mg.invert(nx.complete_graph(2), kind="multigraph"))
    assert len(mg.invert(parallel.to_scipy()).edges) == 2


def test_a_directed_graph_inverted_without_its_kind(read):
    graph = read("1 2\n2 3\n3 4\n", kind="directed")
    with pytest.warns(UserWarning, match='read as directed.*say kind="directed"'):
        mg.invert(graph)
    with warnings.catch_warnings(action="error"):
        assert mg.invert(graph, kind="directed").kind == "directed"


def test_advice_names_no_kind_that_a_function_lacks():
    for call in mg.relabel, mg.line_subgraph, mg.line_partition:
        for source in nx.DiGraph([(0, 1)]), np.array([[0, 1, 0], [0, 0, 1], [0, 1, 0]]):
            with pytest.raises(mg.InvalidGraphError) as caught:
                call(source)
            assert "kind=" not in str(caught.value)


def test_a_list_of_graphs_points_to_invert_many():
    pair = [nx.path_graph(2), nx.path_graph(2)]
    with pytest.raises(mg.InvalidGraphError, match="invert_many"):
        mg.is_line_graph(pair)
    assert [root.n_nodes for root in mg.invert_many(pair)] == [3, 3]


def test_integer_names_behave_as_a_list_of_text(read, tmp_path):
    root = mg.invert(graph := read("10 -2\n-2 7\n"))
    mg.write(tmp_path / "lazy.csv", root)
    assert pickle.loads(pickle.dumps(root)).__dict__["labels"] == ["-2", "7", "10"]
    assert (type(root.labels), root.labels) == (list, graph.labels)
    mg.write(tmp_path / "spelt.csv", root)
    assert (tmp_path / "lazy.csv").read_text() == (tmp_path / "spelt.csv").read_text()
    graph.labels[0] = "mine"
    assert json.dumps(mg.invert(graph).labels) == '["mine", "7", "10"]'


@pytest.mark.parametrize("seed", range(12))
def test_the_scanners_give_what_the_grammar_gives(seed, read, monkeypatch):
    rng = np.random.default_rng(seed)
    gap, end = rng.choice([",", " ", "\t", ";"]), rng.choice(["\n", "\r\n"])
    edges = graphs.random_graph(400, 1500, seed) * rng.choice([1, 1, 3, 2_000_000]) + seed % 2
    if seed % 3:
        edges = edges[np.lexsort(edges.T)]
    lines = [f"{a}{gap}{b}" for a, b in edges]
    odd = ["07{}3", "4{}-1", "# note{}", f"{2**32 + 5}{{}}1", f"{2**64 + 5}{{}}1", "8{}", "1{}1"]
    if seed > 4:
        lines.insert(rng.integers(len(lines)), odd[seed - 5].format(gap))
    text = f"from{gap}to{end}" * (seed % 2) + end.join(lines) + end

    def outcome():
        try:
            graph = read(text)
        except mg.InvalidGraphError as error:
            return str(error)
        return graph.labels, graph.edges.tolist(), graph.to_scipy().indices.tolist()

    with warnings.catch_warnings(action="ignore"):
        by_numpy = outcome()
        for name, value in [
            ("_backends.choice._LEAST_TO_COMPILE", 1),
            ("_base.threads._LEAST_TO_SPLIT", 100),
            ("_base.threads._ITEMS_PER_TASK", 70),
            ("_io.source.SAMPLE_BYTES", 2000),
            ("_io.source._BLOCK_BYTES", 900),
            ("_io.quick.pairs.SAMPLE_BYTES", 100),
        ]:
            monkeypatch.setattr(f"marinlinga_gpu.{name}", value)
        mg.available_backends()  # which loads Numba
        compiled = outcome()
        monkeypatch.undo()
        monkeypatch.setattr("marinlinga_gpu._io.quick.pairs._marks_of", lambda *arguments: None)
        monkeypatch.setattr("marinlinga_gpu._io.tables.text.are_plain_pairs", lambda *_: False)
        assert by_numpy == compiled == outcome()
