"""What we write, we read back the same; or it is refused before anything is written."""

import io
import warnings
from itertools import pairwise
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import marinlinga_gpu as mg
from bench import graphs
from marinlinga_gpu._cli import main
from marinlinga_gpu._io.write import WRITERS, Result

PIECES = [*"ab ,;\t\r\n\"'#%=-(){}<&\\\x1a\x85\xa0\ufeff\0\ud800", "2", "2.0", "source", "target"]
PIECES += ["\n# directed", "graph [", "\n*Vertices 2", "\n%%MatrixMarket ", " -- ", "\n#\n"]
NAME = st.text(max_size=6) | st.lists(st.sampled_from(PIECES), max_size=4).map("".join)
CANNOT_HOLD = {"csv": "\0\ud800", "graphml": "".join({*map(chr, range(32))} - {*"\t\n"})}
CANNOT_HOLD["graphml"] += "\ud800\ufffe\uffff"


@pytest.mark.parametrize("format", WRITERS)
@pytest.mark.parametrize("is_root", [True, False])
@settings(max_examples=150)
@given(names=st.lists(NAME, min_size=2, max_size=5, unique=True))
@example(names=["a", "a ", " a", 'a" ,b', "a\rb", "a\nb", ""])
@example(names=["source", "target", "2", "2.0"])
def test_any_text_comes_back(format, is_root, names, tmp_path):
    edges, stream = graphs.path(len(names) - (not is_root)), io.BytesIO()
    try:
        WRITERS[format](Result(edges, len(edges) + 1, names, is_root), stream)
    except ValueError:
        assert not stream.getvalue()
        assert set("".join(names)) & set(CANNOT_HOLD[format])
        return
    (tmp_path / "g").write_bytes(stream.getvalue())
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        again = mg.read(tmp_path / "g")
    if not is_root:
        assert [(again.labels[a], again.labels[b]) for a, b in again.edges] == list(pairwise(names))
    elif set(names) != set(map(str, range(len(names)))):
        assert (again._links_as("simple")[1], again.edges.tolist()) == (names, edges.tolist())


def test_long_files_keep_awkward_names(tmp_path):
    names = [f"{' ' * (k % 2)}{k}{['', ' ', ',', chr(10), chr(34)][k % 5]}" for k in range(30_000)]
    with (tmp_path / "g").open("wb") as stream:
        WRITERS["csv"](Result(graphs.path(len(names) - 1), len(names), names, False), stream)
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


def test_a_long_root_is_written_like_a_short_one(monkeypatch):
    result, short, long = (
        Result(graphs.path(70_000), 70_001, None, True),
        io.BytesIO(),
        io.BytesIO(),
    )
    WRITERS["csv"](result, short)
    monkeypatch.setattr("marinlinga_gpu._io.write.rows._LONG", 0)
    WRITERS["csv"](result, long)
    assert short.getvalue() == long.getvalue()
