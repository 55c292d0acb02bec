import gzip
import itertools

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse as sp

import marinlinga_gpu as mg
from bench import graphs

from .. import judge
from ..judge import assert_edges, named_edges, saved

PAW = [("a", "b"), ("b", "c"), ("a", "c"), ("c", "d")]
NUMBERED_PAW = [("0", "1"), ("1", "2"), ("0", "2"), ("2", "3")]
PAW_MATRIX = judge.matrix_of([(0, 1), (1, 2), (0, 2), (2, 3)], 4)
TABLE = "0 1 1 0\n1 0 1 0\n1 1 0 1\n0 0 1 0\n"
MTX = "%%MatrixMarket matrix coordinate pattern symmetric\n4 4 4\n2 1\n3 1\n3 2\n4 3\n"
PAJEK = '*Vertices 4\n1 "a" 0.1\n2 b\n3 "c"\n4 "d"\n'

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


NAMED = {
    "csv": "a,b\nb,c\na,c\nc,d\n",
    "no final newline": "a,b\nb,c\na,c\nc,d",
    "header": "Source,Target\na,b\nb,c\na,c\nc,d\n",
    "title and header": "Friends, 2020\n\nfrom;to;w\na;b;0,5\nb;c;1\n;;\na;c;2\nc;d;1\n",
    "title of words": "My small graph here\na b\nb c\na c\nc d\n",
    "header over weights": "who\twhom\tw\na\tb\t1\nb\tc\t1\na\tc\t1\nc\td\t1\n",
    "other columns first": ",Id,Target,Source\n0,e,b,a\n1,f,c,b\n2,g,c,a\n3,h,d,c\n",
    "padded and quoted": ' "a" , "b"\n"b" ,c \na, c\nc,"d" \n',
    "empty columns": ",a,,b,,\n,b,,c,,\n,a,,c,,\n,c,,d,,\n",
    "multi-line note": 'a,b,"one\ntwo"\nb,c,\na,c,\nc,d,\n',
    "Excel's sep": "sep=|\na|b\nb|c\na|c\nc|d\n",
    "comments and repeats": "# x\na b\n% y\n\nb a\nb c\nb c\na c # z\nc d\n",
    "NetworkX's": "a b {'w': 1, 'x': 2}\nb c {'w': 1, 'x': 2}\na c {}\nc d {}\n",
    "table": ",b,a,c,d\na,1,0,1,0\nb,0,1,1,0\nc,1,1,0,1\nd,0,0,1,0\n",
    "titled table": "Paw\nname;a;b;c;d\na;0;0,5;1;0\nb;0,5;0;1;0\nc;1;1;0;1\nd;0;0;1;0\n",
    "R's table": '"a" "b" "c" "d"\n"a" 0 1 1 0\n"b" 1 0 1 0\n"c" 1 1 0 1\n"d" 0 0 1 0\n',
    "table with top labels": "a b c d\n" + TABLE,
    "table with side labels": "a 0 1 1 0\nb 1 0 1 0\nc 1 1 0 1\nd 0 0 1 0\n",
    "table of truths": pd.DataFrame(PAW_MATRIX.toarray() > 0, [*"abcd"], [*"abcd"]).to_csv(),
    "Pajek": f"% note\n{PAJEK}*Arcs\n3 4\n4 3\n*Edges\n1 2 5\n2 3\n1 3\n",
    "Pajek lists": f"{PAJEK}*Edgeslist\n1 2 3\n3 2 4\n",
    "Pajek matrix": f"{PAJEK}*Matrix\n{TABLE}",
    "GML": "\n".join(nx.generate_gml(nx.Graph(PAW))),
    "GML with repeats": "\n".join(nx.generate_gml(nx.MultiGraph(PAW * 2))).replace(
        "multigraph 1", ""
    ),
    "GraphML": "\n".join(nx.generate_graphml(nx.Graph(PAW))),
    "symmetric GraphML": "\n".join(nx.generate_graphml(nx.Graph(PAW).to_directed())),
}
NUMBERED = {
    "SNAP": "# Directed graph\n# Nodes: 4 Edges: 8\n"
    + "".join(f"{a}\t{b}\n{b}\t{a}\n" for a, b in NUMBERED_PAW),
    "KONECT": "% sym\n% 4 4 4\n0 1 1 99\n1 2 1 99\n0 2 1 99\n2 3 1 99\n",
    "any header over numbers": "x y\n0 1\n1 2\n0 2\n2 3\n",
    "table": TABLE,
    "savetxt": saved(np.savetxt, PAW_MATRIX.toarray()).decode(),
    "DataFrame": pd.DataFrame(PAW_MATRIX.toarray()).to_csv(),
    "DataFrame without index": pd.DataFrame(PAW_MATRIX.toarray()).to_csv(index=False),
    "Matrix Market": MTX,
    "untidy Matrix Market": MTX.upper().replace("\n3 1", "\n\n% note\n  3\t1 ").strip(),
    "fractions as integers": MTX.replace("pattern", "integer")
    .replace("1\n", "1 .5\n")
    .replace("2\n", "2 1\n")
    .replace("3\n", "3 1\n"),
    "graph6": nx.to_graph6_bytes(nx.Graph(PAW_MATRIX), header=False).decode(),
    "sparse6": nx.to_sparse6_bytes(nx.Graph(PAW_MATRIX)).decode(),
}
SAVINGS = {
    "plain": str.encode,
    "BOM and CRLF": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "bare CR": lambda text: text.replace("\n", "\r").encode(),
    "UTF-16": lambda text: text.encode("utf-16"),
    "unmarked UTF-16": lambda text: text.encode("utf-16-be"),
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.mark.parametrize("saving", SAVINGS)
def test_text_files_however_they_are_saved(saving, read):
    for samples, expected in (NAMED, PAW), (NUMBERED, NUMBERED_PAW):
        for name, text in samples.items():
            print(name)
            assert_edges(read(SAVINGS[saving](text)), expected)


@pytest.mark.parametrize("layout", ["coordinate", "array"])
@pytest.mark.parametrize(
    ("upper", "lower", "symmetry"),
    [(1, 1, "general"), (2.5, 2.5, "symmetric"), (3, -3, "skew-symmetric"), (1j, -1j, "hermitian")],
)
def test_every_kind_of_matrix_market(layout, upper, lower, symmetry, read):
    matrix = upper * sp.triu(PAW_MATRIX) + lower * sp.tril(PAW_MATRIX)
    matrix = matrix.toarray() if layout == "array" else matrix
    assert_edges(read(saved(scipy.io.mmwrite, matrix, symmetry=symmetry)), NUMBERED_PAW)


BINARY = {
    "npy": saved(np.save, PAW_MATRIX.toarray()),
    "npz": saved(sp.save_npz, PAW_MATRIX),
    "coo npz": saved(sp.save_npz, sp.triu(PAW_MATRIX)),
    "dense npz": saved(np.savez, PAW_MATRIX.toarray()),
    "mat": saved(scipy.io.savemat, {"n": 4, "A": PAW_MATRIX.toarray()}),
    "SuiteSparse mat": saved(scipy.io.savemat, {"Problem": {"name": "paw", "A": PAW_MATRIX * 1.0}}),
}


@pytest.mark.parametrize("kind", BINARY)
def test_binary_files(kind, read):
    assert_edges(read(BINARY[kind], "GRAPH.DAT"), NUMBERED_PAW)
    assert_edges(read(gzip.compress(BINARY[kind])), NUMBERED_PAW)
    for kept in 10, len(BINARY[kind]) - 9:
        with pytest.raises(mg.InvalidGraphError, match=r"cut: .*(truncated|damaged)"):
            read(BINARY[kind][:kept], "cut")


def test_npy_is_memory_mapped(read):
    assert isinstance(read(BINARY["npy"])._to_graph().matrix.base, np.memmap)


@pytest.mark.parametrize("n", [0, 1, 2, 9, 62, 63, 130])
def test_graph6_agrees_with_networkx(n, read):
    graph = nx.gnp_random_graph(n, 0.3, n)
    found = read(nx.to_graph6_bytes(graph, header=False), "g.G6")
    assert (found.n_vertices, found.edges.tolist()) == (n, sorted(map(list, graph.edges)))


def test_names_stay_as_typed(read):
    graph = read('007 7\n7 NA\nNA 1e3\n1e3 "New York"\n')
    assert mg.invert(graph).labels == ["007", "7", "NA", "1e3", "New York"]
    assert read("10 2\n2 7000000000000\n").labels == ["2", "10", "7000000000000"]
    assert read("graph [ node [ id 1 label 007 ] ]").labels == ["007"]
    assert read("é,œ\nœ,b\n".encode("cp1252")).labels == ["é", "œ", "b"]
    assert read("ж,я\nя,b\n".encode("cp1251"), encoding="cp1251").labels == ["ж", "я", "b"]


@pytest.mark.parametrize(
    "last", ["7 9", "007 9", "+7 9", "-0 9", "x 9", '"7" 9', "# note", "1e3 9", "9" * 20 + " 9"]
)
@pytest.mark.parametrize(("top", "delimiter"), [("", " "), ("Title\nsource target\n", ",")])
def test_long_lists_read_like_short_ones(last, top, delimiter, read):
    edges = [(str(a), str(b)) for a, b in graphs.path(3000)]
    text = top + "".join(f"{a} {b}\n" for a, b in edges) + last + "\n"
    extra = [] if last.startswith("#") else [last.replace('"', "").split()]
    assert_edges(read(text.replace(" ", delimiter)), edges + extra)
    with pytest.raises(mg.InvalidGraphError, match=f"line {text.count(chr(10)) + 1}: "):
        read((text + "5\n").replace(" ", delimiter))


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (NAMED["title and header"], "skipped line 1 as a title: 'Friends, 2020'"),
        (NAMED["titled table"], "skipped line 1 as a title: 'Paw'"),
        (NUMBERED["any header over numbers"], "took line 1 as a header"),
        ("\xe9,b\nb,e\u0301\n", "look alike"),
        ("a,b\n#c,d\nb,c\n", "line 2 is taken as a comment"),
        ("a,b\nb,é\n".encode("cp1252"), "line 2 is not UTF-8"),
    ],
)
def test_what_is_skipped_or_assumed_is_mentioned(text, note, read):
    with pytest.warns(UserWarning, match=note):
        read(text)


@pytest.mark.parametrize(
    ("text", "flag", "option", "expected"),
    [
        ("x,y\na,b\nb,c\n", "--header", {"header": True}, ["ab", "bc"]),
        ("x,y\na,b\nb,c\n", "--no-header", {"header": False}, ["xy", "ab", "bc"]),
        ("source,target\nsource,b\n", "--header", {"header": True}, [("source", "b")]),
        ("0 1 2\n1 0 3\n2 3 0\n", "--format table", {"format": "table"}, ["01", "02", "12"]),
        ("0 1 2\n1 0 3\n2 3 0\n", "--format edgelist", {"format": "edgelist"}, ["01", "23"]),
        ("1 2\n2 2\n2 3\n", "vertex 2 .*--drop-loops", {"drop_loops": True}, ["12", "23"]),
        (TABLE.replace("0", "1", 1), "--drop-loops", {"drop_loops": True}, NUMBERED_PAW),
        ("% asym\n1 2\n2 3\n3 2\n", "1 -> 2 .*--undirected", {"undirected": True}, ["12", "23"]),
        (f"{PAJEK}*Arcs\n1 2\n", "a -> b .*--undirected", {"undirected": True}, ["ab"]),
        ("\n".join(nx.generate_gml(nx.DiGraph(PAW))), "--undirected", {"undirected": True}, PAW),
        (TABLE.replace("1", "0", 1), "--undirected", {"undirected": True}, NUMBERED_PAW),
        (
            saved(scipy.io.savemat, {"A": np.eye(2), "B": PAW_MATRIX * 1.0}),
            "--variable",
            {"variable": "B"},
            NUMBERED_PAW,
        ),
    ],
    ids=itertools.count(),
)
def test_a_doubt_names_the_flag_that_settles_it(text, flag, option, expected, read):
    with pytest.raises(mg.InvalidGraphError, match=flag):
        mg.invert(read(text))
    assert_edges(read(text, **option), expected)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no rows"),
        (bytes(range(256)), "not .*text|neither text"),
        ("1 2\n2 3\n4\n3 5\n", "line 3: an edge needs two names"),
        ("7\n1 2\n2 3\n", "line 1: an edge needs two names"),
        ("1\t2\n2\t\t5\n3\t4\n", "line 2: an edge needs two names"),
        ('a,b\nb,"c\nc,d\n', "line 2: cannot read its quotes"),
        ("a b\nb c\nNew York c\nc a\n", "line 3: .*quote names with spaces"),
        ("from,to\n1,2\nfrom,to\n2,3\n", "line 1: .*--header"),
        ("1 2 1\n2 3 1\n3 4", "line 3: the file is truncated"),
        ("# Nodes: 9 Edges: 7\n1 2\n2 3\n", "truncated: a comment declares 7 edges"),
        ("% bip\n1 1\n1 2\n", "bipartite"),
        (TABLE[:-8], "not square"),
        (TABLE.replace("1 0 1 0", "1 0 1"), "line 2: the row has 3 values"),
        (TABLE.replace("1 1 0 1", "1 1 0 x"), "line 3: column 4 is 'x'"),
        (NAMED["table"].replace(",d\n", ",e\n"), "row label 'd' is not among"),
        ("d,c,b,a,\n0,1,1,0,a\n0,1,0,1,b\n1,0,1,1,c\n0,1,0,0,d\n", "as an adjacency table"),
        (TABLE.replace("1", "n/a", 1), "line 1: column 2 is 'n/a'"),
        ("é,b\n".encode() + b"b,\xe9\n", "line 2: this is not utf-8"),
        (MTX[:-4], "(?i)truncated"),
        (MTX.replace("3 2", "3 x"), "Line 5"),
        (MTX.replace("4 3\n", "5 3\n"), "Line 6"),
        (MTX.replace("4 4 4", "4 4 99999999999"), "too short for 99,999,999,999 entries"),
        (MTX.replace("4 4 4", "99999999999 99999999999 4"), "GB of memory"),
        ("%%MatrixMarket matrix array real general\n900000 900000\n1\n", "too short"),
        ("*Vertices 99999999999\n", "GB of memory"),
        (f"{PAJEK}*Edges\n1 9\n", "line 7: .*'9' is not a vertex"),
        (PAJEK[:-6], "truncated"),
        (":~~~~~~~~\n", "GB of memory"),
        (">>graph6<<~~~~~~~~\n", "line 1: the graph is truncated"),
        ("Bw\nBw\n", "several graphs"),
        (NAMED["GML"][:-20], "damaged or truncated"),
        (NAMED["GraphML"][:-20], "damaged or truncated"),
        (gzip.compress(MTX.encode())[:-9], "damaged or truncated"),
        (saved(np.save, np.array([[None]])), "pickled"),
        (saved(np.savez, np.array([[None]])), "pickled"),
        (BINARY["npy"].replace(b"(4, 4), }      ", b"(4000, 4000), }"), "truncated"),
    ],
    ids=itertools.count(),
)
def test_damage_is_refused_with_its_place(content, message, read):
    with pytest.raises(mg.InvalidGraphError, match=message):
        read(content)


def test_unknown_format_lists_the_valid_ones(read):
    with pytest.raises(ValueError, match="'npy', 'npz'"):
        read(MTX, format="docx")


@pytest.mark.parametrize("delimiter", [" ", ","])
def test_small_lists_and_tables_are_never_taken_for_each_other(delimiter, read):
    rng, doubts = np.random.default_rng(0), 0
    for trial in range(600):
        edges = rng.permuted(graphs.random_graph(5, rng.integers(1, 6), trial), axis=1)
        if trial % 2:
            rows = np.hstack([edges, rng.integers(1, 4, (len(edges), rng.integers(3)))])
        else:
            rows = judge.matrix_of(edges, edges.max() + 1).toarray() * rng.integers(1, 4)
        text = "".join(delimiter.join(map(str, row)) + "\n" for row in rows)
        try:
            graph = read(text)
        except mg.InvalidGraphError as error:
            assert "--format" in str(error), text
            doubts += 1
        else:
            assert named_edges(graph) == set(map(frozenset, edges.astype(str))), text
    assert doubts < 30


def test_a_mat_file_that_crashes_scipy(read):
    data = bytearray(saved(scipy.io.savemat, {"A": np.zeros((2, 2))}))
    data[176] = 200  # the type of its values
    with pytest.raises(mg.InvalidGraphError, match="damaged"):
        read(bytes(data))


def test_a_long_list_with_an_empty_column_keeps_its_named_columns(read):
    edges = [(str(a), str(b)) for a, b in graphs.path(3000)]
    rows = "".join(f",{9000 + k},{a},{b}\n" for k, (a, b) in enumerate(edges))
    assert_edges(read(",id,source,target\n" + rows), edges)
