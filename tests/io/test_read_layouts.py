"""Files that are easily taken for something else: each is read rightly, or is explained."""

import bz2
import io
import json
import lzma
import tarfile
import time
import warnings
import zipfile

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import marinlinga_gpu as mg
from bench import graphs
from marinlinga_gpu._cli import progress

from .. import judge
from ..judge import assert_edges, saved

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

EDGES = [(1, 2), (1, 3), (2, 3), (3, 4), (4, 5), (2, 5), (5, 6), (1, 6)]
NAMES = dict(enumerate(["ann", "bob", "cy", "di", "ed", "flo"], 1))
NUMBERED = [(str(a), str(b)) for a, b in EDGES]
NAMED = [(NAMES[a], NAMES[b]) for a, b in EDGES]
NEAR = {a: sorted(near) for a, near in sorted(nx.Graph(EDGES).adj.items())}
FRAME = pd.DataFrame(NAMED, columns=["u", "v"])


def rows(layout, pairs=NUMBERED):
    return "".join(layout.format(a, b, k=k + 1) + "\n" for k, (a, b) in enumerate(pairs))


def zipped(**members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def tarred():
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("a"))
    return stream.getvalue()


def graphml(body, top=""):
    return f'<graphml xmlns="urn:any">{top}<graph edgedefault="undirected">{body}</graph></graphml>'


HASHED = [(f"#{a}", f"#{b}") for a, b in NAMED]
TUPLES = [(f"({a}, 0)", f"({b}, 0)") for a, b in EDGES]
D3 = {
    "nodes": [{"name": name} for name in NAMES.values()],
    "links": [{"source": a - 1, "target": b - 1} for a, b in EDGES],
}
READ = {
    "tuple names": (rows("{} {} {{}}", TUPLES), TUPLES),
    "dashes": (rows("{} -- {}", NAMED), NAMED),
    "arrows both ways": (rows("{0} -> {1}\n{1} -> {0}", NAMED), NAMED),
    "pairs in brackets": (rows("({}, {})"), NUMBERED),
    "pandas's index": (FRAME.to_csv(), NAMED),
    "pandas's index, no names": (pd.DataFrame(EDGES).to_csv(), NUMBERED),
    "R's write.csv": ('"","V1","V2"\n' + rows('"{k}",{},{}'), NUMBERED),
    "R's write.table": ('"V1" "V2"\n' + rows('"{k}" {} {}'), NUMBERED),
    "id column": ("id,u,v\n" + rows("{k},{},{}"), NUMBERED),
    "header in a comment": ("#id\tfrom\tto\n" + rows("{k}\t{}\t{}"), NUMBERED),
    "hashtags": (rows("{},{}", HASHED), HASHED),
    "counts first": ("6 8\n" + rows("{} {}"), NUMBERED),
    "2 and 2.0": (rows("{},{}.0"), NUMBERED),
    "2 and 2E+00": (rows("{},{}E+00"), NUMBERED),
    "two long rows": ("\n".join(map(" ".join, zip(*NUMBERED, strict=True))), NUMBERED),
    "adjacency list": (
        "".join(f"{a} {' '.join(map(str, b))}\n" for a, b in NEAR.items()),
        NUMBERED,
    ),
    "METIS": ("6 8\n" + "".join(" ".join(map(str, b)) + "\n" for b in NEAR.values()), NUMBERED),
    "weighted METIS": (
        "% c\n6 8 011\n" + "".join(f"7 {' 9 '.join(map(str, b))} 9\n" for b in NEAR.values()),
        NUMBERED,
    ),
    "DIMACS": ("c x\np edge 6 8\n" + rows("e {} {}"), NUMBERED),
    "DIMACS roads": ("p sp 6 16\n" + rows("a {0} {1} 5\na {1} {0} 5"), NUMBERED),
    "g.sif": (rows("{} pp {}", NAMED), NAMED),
    "D3": (json.dumps(D3), NAMED),
    "blanks for zeros": (",A,B,C\na,,1,\nb,1,,1\nc,,1,\n", ["ab", "bc"]),
    "R's matrix": ('"","V1","V2","V3"\n"1",0,1,0\n"2",1,0,1\n"3",0,1,0\n', ["12", "23"]),
    "R's names": (
        "," + "X1,New.York,c\n1,0,2,0\nNew York,2,0,5\nc,0,5,0\n",
        [("1", "New York"), ("New York", "c")],
    ),
    "numbered rows of a table": (",a,b,c\n0,0,1,0\n1,1,0,1\n2,0,1,0\n", ["ab", "bc"]),
    "NA on the diagonal": (",c,b,a\na,0,1,NA\nb,1,NA,1\nc,NA,1,0\n", ["ab", "bc"]),
    "dashes on the diagonal": ("- 2 0 0\n2 - 3 0\n0 3 - 4\n0 0 4 -\n", ["01", "12", "23"]),
    "a comment of two words": ("# undirected, weighted\n" + rows("{} {} 0.5"), NUMBERED),
    "endpoints in a comment": ("# from to\n" + rows("{} {} 0.5"), NUMBERED),
    "real weights.graph": ("3 2 1\n2 1e-3\n1 1e-3 3 2.5\n2 2.5\n", ["12", "23"]),
    "two modes": ("*Vertices 3 1\n*Matrix\n1 1\n", ["12", "13"]),
    "nodes by key": (
        json.dumps({"nodes": [{"key": "a"}, {"key": "b"}], "edges": [["a", "b"]]}),
        ["ab"],
    ),
    "decimal commas": (
        "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 0,5\n3 2 0,25\n",
        ["01", "12"],
    ),
    "npy of edges": (saved(np.save, EDGES), NUMBERED),
    "Parquet": (FRAME.to_parquet(), NAMED),
    "Excel": (saved(FRAME.to_excel), NAMED),
    "bz2": (bz2.compress(rows("{} {}").encode()), NUMBERED),
    "xz": (lzma.compress(rows("{} {}").encode()), NUMBERED),
    "zip": (zipped(README="hello", edges=rows("{} {}")), NUMBERED),
    "nested GraphML": (
        graphml(
            '<node id="a"><graph><node id="b"/><edge source="a" target="b"/></graph></node>'
            '<node id="c"><data key="w">yes</data><data key="x"><node id="no"/></data></node>'
            '<edge source="b" target="c"/>',
            '<key id="w" attr.name="w" attr.type="int"/>',
        ),
        ["ab", "bc"],
    ),
    "GML with odd values": (
        'graph [ node [ id 1 label "node [" w -Inf ] node [ id 2 label "b" ] '
        "edge [ source 1 target 2 w NaN ] ]",
        [("node [", "b")],
    ),
}


@pytest.mark.parametrize("name", READ)
def test_it_is_read_rightly(name, read):
    content, expected = READ[name]
    assert_edges(read(content, name), expected)


@pytest.mark.parametrize(
    ("text", "flag", "options", "expected"),
    [
        (rows("{k} {} {}"), "--columns 2,3", {"columns": (2, 3)}, NUMBERED),
        (rows("{},knows,{}", NAMED), "--columns 1,3", {"columns": "1,3"}, NAMED),
        ("1 2 3 6\n2 3 5\n3 4\n4 5\n5 6\n", "--format adjlist", {"format": "adjlist"}, NUMBERED),
        (
            ",name,a,b\n" + rows("{k},x{k},{},{}"),
            "'name' and 'a' .*--columns",
            {"columns": "a,b"},
            NUMBERED,
        ),
        ("km,p,q\n" + rows("{k}0,{},{}"), "'km' and 'p' .*--columns", {"columns": "p,q"}, NUMBERED),
        (
            "who,how,whom\n" + rows("{},likes,{}", NAMED),
            "--columns",
            {"columns": "who,whom"},
            NAMED,
        ),
        ("a,b,c,d\n", "table's header.*--no-header", {"header": False}, ["ab"]),
        (",0,1,2\n", "table's header.*--no-header", {"header": False}, ["01"]),
        (
            ",V1,V2,V3\n1,1,2,5\n2,2,3,5\n3,1,3,5\n",
            "--format table",
            {"format": "edgelist"},
            ["12", "23", "13"],
        ),
        ("4 3\n1 2\n2 3\n1 4\n", "--header", {"header": True}, ["12", "23", "14"]),
    ],
)
def test_a_dropped_part_that_may_be_the_graph_is_mentioned(text, flag, options, expected, read):
    with warnings.catch_warnings(), pytest.raises((UserWarning, ValueError), match=flag):
        warnings.simplefilter("error")
        warnings.filterwarnings("ignore", ".*as a header")
        read(text)
    assert_edges(read(text, **options), expected)


def test_columns_by_name(read):
    text = "year,buyer,seller\n" + rows("2020,{},{}", NAMED)
    assert_edges(read(text, columns=("buyer", "Seller")), NAMED)
    with pytest.raises(mg.InvalidGraphError, match="no header has the columns"):
        read(text, columns=("buyer", "vendor"))
    with pytest.raises(ValueError, match="positions from 1"):
        read(text, columns=(0, 1))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("graph G {\n a -- b;\n}\n", "DOT.*gv2gml"),
        ("nodedef>name\na\nb\nedgedef>node1,node2\na,b\n", "GDF.*Gephi"),
        ("dl n=3 format=edgelist1\ndata:\n1 2\n", "DL.*igraph"),
        ("LEDA.GRAPH\nvoid\nvoid\n-2\n", "LEDA.*NetworkX"),
        ("# a\nb\nc\n# b\nc\n", "LGL"),
        ("1 One\n2 Two\n#\n1 2\n", "TGF"),
        ("<NUMBER OF ZONES> 2\n", "TNTP"),
        ("{1 <-> 2, 2 <-> 3}", "Mathematica"),
        (tarred(), "tar -xf"),
        (zipped(a="1 2", b="2 3"), "holds 2 files"),
        ("This is not a graph.\nNor was it ever one.\n", "prose"),
        ("p edge 3 3\ne 1 2\n", "truncated"),
        (graphml('<node id="a"/><edge source="a"/>'), "has no 'target'"),
        (graphml('<node id="a"/><edge source="a" target="b"/>'), "'b', which is not among"),
    ],
    ids=range(14),
)
def test_what_cannot_be_read_is_named(content, message, read):
    with pytest.raises(mg.InvalidGraphError, match=message):
        read(content)


def sheet(*rows):
    """An OpenDocument file whose table has these rows."""
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        '<table:table table:name="S">'
        f"{''.join(rows)}</table:table></office:spreadsheet></office:body></office:document-content>"
    )
    members = {"content.xml": content, "META-INF/manifest.xml": "<manifest/>"}
    return zipped(mimetype="application/vnd.oasis.opendocument.spreadsheet", **members)


@pytest.mark.thorough
def test_a_sheet_cannot_end_the_process(read, tmp_path):
    cell = '<table:table-cell office:value-type="float" office:value="{}"/>'.format
    edge = f"<table:table-row>{cell(1)}{cell(2)}</table:table-row>"
    gap = (
        '<table:table-row table:number-rows-repeated="99000"><table:table-cell/></table:table-row>'
    )
    far = f'<table:table-row><table:table-cell table:number-columns-repeated="900"/>{cell(7)}'
    assert_edges(read(sheet(edge)), ["12"])
    with pytest.raises(mg.InvalidGraphError, match="damaged"):
        read(sheet(edge.replace('"2"', '"two"')))
    judge.require_ulimit()
    (tmp_path / "far.ods").write_bytes(sheet(edge, gap, far, "</table:table-row>"))
    script = "import resource as r; r.setrlimit(r.RLIMIT_AS, (2 << 30,) * 2)\n"
    script += "from marinlinga_gpu._cli import main; exit(main())"
    done = judge.run_python("-c", script, "invert", tmp_path / "far.ods")
    assert (done.returncode, "not enough memory" in done.stderr) == (2, True)


def test_markup_keeps_the_files_order_of_edges(read):
    edges = [[2, 3], [0, 1], [1, 2]]
    xml = "".join(f'<node id="{k}"/>' for k in range(4))
    gml = "".join(f"node [ id {k} ] " for k in range(4))
    for text in (
        graphml(xml + rows('<edge source="{}" target="{}"/>', edges)),
        f"graph [ {gml}{rows('edge [ source {} target {} ]', edges)}]",
    ):
        assert read(text).edges.tolist() == edges


@pytest.mark.parametrize(
    "layout", ["{},{}", "v{} v{}", '"a {}";"a {}";0,5', "  {}   {} ", "{}\t{}\t{{}}", "é{} -- é{}"]
)
@pytest.mark.parametrize("odd", ["", "# note\n", "\n", "\r\n"])
@pytest.mark.thorough
def test_the_fast_parser_agrees_with_the_grammar(layout, odd, read, monkeypatch):
    edges = graphs.random_graph(9000, 25_000)
    text = rows(layout, edges[:20_000]) + odd + rows(layout, edges[20_000:])
    fast = read(text)
    monkeypatch.setattr("marinlinga_gpu._io.text.columns._parse", lambda *arguments: None)
    slow = read(text)
    assert (fast.labels, fast.edges.tolist()) == (slow.labels, slow.edges.tolist())
    assert len(fast.edges) == len(edges)


def test_a_small_file_imports_no_heavy_parser(tmp_path):
    (tmp_path / "g.csv").write_text(rows("{},{}", NAMED))
    script = f"import sys, marinlinga_gpu as m; m.read(r'{tmp_path}/g.csv'); print(*sys.modules)"
    loaded = judge.run_python("-c", script).stdout.split()
    assert "numpy" in loaded
    assert {"pyarrow", "pandas", "networkx", "python_calamine"}.isdisjoint(loaded)


def test_a_long_read_shows_progress_on_a_terminal(tmp_path, monkeypatch):
    (tmp_path / "g").write_bytes(bytes(1000))
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    monkeypatch.setattr("sys.stderr", terminal)
    deadline = time.monotonic() + 60
    with (tmp_path / "g").open("rb", 0) as file:
        file.read(250)
        with progress.progress_of(file):
            while "reading:  25%" not in terminal.getvalue():
                assert time.monotonic() < deadline
                time.sleep(0.01)
