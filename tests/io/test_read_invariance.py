"""What must not change a reading: where the sample and the blocks end, and idle comments."""

import datetime
import decimal
import io
import uuid
from itertools import pairwise

import networkx as nx
import numpy as np
import pyarrow as pa
import pytest
from pyarrow import parquet

import marinlinga_gpu as mg
from bench import graphs
from marinlinga_gpu._cli import main

from ..judge import assert_edges

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

SPELLINGS = [
    *(str, hex, "{:05}".format, "+{}".format, "-{}".format, "{}.5".format, "{}e3".format),
    *("\ufeffv{}".format, "é{}".format, "v{}\x1a".format, "a\u200b{}".format, "'{}".format),
    lambda k: hex(0x8048000 + k),
    lambda k: f"0X{0x8048000 + k:X}",
    lambda k: str(10**18 - 300 + k),
    lambda k: str(2**63 - 300 + k),
    lambda k: str(2**31 - 300 + k),
]


def set_sizes(monkeypatch, sample, block, short_list):
    for name, size in [
        ("source.SAMPLE_BYTES", sample),
        ("source._BLOCK_BYTES", block),
        ("text.columns._SHORT", sample // 4),
        ("text.names._SHORT_LIST", short_list),
        ("tables.text._SPLIT_AT_ONCE", sample // 4),
        ("parquet._SAMPLE_ROWS", sample // 40),
        ("parquet._BATCH_ROWS", block // 10),
    ]:
        monkeypatch.setattr(f"marinlinga_gpu._io.{name}", size)


def contents(graph):
    return graph.labels, graph.edges.tolist()


@pytest.mark.parametrize("seed", range(2 * len(SPELLINGS)))
def test_text_reads_the_same_whatever_the_sizes(seed, read, monkeypatch):
    rng = np.random.default_rng(seed)
    late, start = SPELLINGS[seed // 2], rng.integers(700) * (seed % 2)
    names = [str(k) if k < start else late(k + 1000) for k in range(901)]
    edges = [(names[a], names[b]) for a, b in graphs.path(900)]
    gap, end = rng.choice([",", "\t", " ", ";", " , "]), rng.choice(["\n", "\r\n"])
    weight = rng.choice(["", f"{gap}0.5"])
    text = f"from{gap}to{weight and gap + 'w'}{end}"
    text += "".join(f"{a}{gap}{b}{weight}{end}" for a, b in edges)
    assert_edges(whole := read(text), edges)
    for sample, block, short_list in rng.integers([2000, 500, 10], [4000, 5000, 3000], (3, 3)):
        set_sizes(monkeypatch, sample, block, short_list)
        assert contents(read(text)) == contents(whole)


DAY = datetime.datetime(2020, 1, 1)
IDS = {
    "text as bytes": (lambda k: b"v%d" % k, pa.binary(), "v0"),
    "raw bytes": (lambda k: b"\xff\n" + k.to_bytes(2), pa.binary(4), "\\xff0a0000"),
    "timestamp": (lambda k: DAY + datetime.timedelta(hours=k), pa.timestamp("us"), str(DAY)),
    "date": (lambda k: DAY.date() + datetime.timedelta(k), pa.date32(), "2020-01-01"),
    "decimal": (decimal.Decimal, pa.decimal128(9, 2), "0.00"),
    "float": (lambda k: k / 2, pa.float32(), "0"),
    "uint64": (lambda k: 2**63 - 300 + k, pa.uint64(), str(2**63 - 300)),
    "hexadecimal": (lambda k: hex(0x8048000 + k), pa.large_string(), "0x8048000"),
    "lines": ("a\n{}".format, pa.string(), "a\n0"),
    "category": ("v{}".format, pa.dictionary(pa.int32(), pa.string()), "v0"),
    "list": (lambda k: [k, 1], pa.list_(pa.int32()), "[0, 1]"),
}
if hasattr(pa, "uuid"):
    IDS["UUID"] = lambda k: uuid.UUID(int=k).bytes, pa.uuid(), str(uuid.UUID(int=0))


@pytest.mark.parametrize("name", IDS)
def test_parquet_reads_the_same_whatever_the_sizes(name, read, monkeypatch):
    make, dtype, first = IDS[name]
    ids, stream = pa.array([make(k) for k in range(601)], dtype), io.BytesIO()
    parquet.write_table(pa.table({"source": ids[:-1], "target": ids[1:]}), stream)
    whole = read(stream.getvalue())
    assert (whole.labels[0], whole.edges.tolist()) == (first, graphs.path(600).tolist())
    set_sizes(monkeypatch, 4000, 1700, 100)
    assert contents(read(stream.getvalue())) == contents(whole)


def test_addresses_past_the_real_sample(read):
    names = [hex(0x8048000 + k) for k in range(20_000)]
    text = "".join(f"{a},{b}\n" for a, b in pairwise(names))
    assert read(text).labels == names


WORDS = ["weighted,", "graph", "roads", "1990", "20", "of", "the", "id", "index", "-", "->", "{x}"]
WORDS += ["(a,b)", "a;b", "a|b", '"q"', '"', "it's", "*x", "["]
PHRASES = ["undirected, weighted", "from 1990 to", "start and end", "maps source to target", ""]


@pytest.mark.parametrize("gap", [" ", ",", "\t"])
def test_a_comment_that_names_no_column_changes_nothing(gap, read):
    rng = np.random.default_rng(0)
    for trial in range(400):
        edges = graphs.random_graph(9, rng.integers(1, 12), trial) + 1
        stem, more = rng.choice(["", "v"]), ["0.5", "1999"][: rng.integers(3)]
        lines = [gap.join([f"{stem}{a}", f"{stem}{b}", *more]) for a, b in edges]
        try:
            expected = contents(read("\n".join(lines) + "\n"))
        except mg.InvalidGraphError:
            continue
        for _ in range(rng.integers(1, 3)):
            words = rng.choice([" ", gap]).join(rng.choice(WORDS, rng.integers(1, 5)))
            comment = rng.choice(["# ", "% ", "#"]) + rng.choice([words, rng.choice(PHRASES)])
            lines.insert(rng.choice([0, 0, rng.integers(len(lines))]), comment)
        assert contents(read("\n".join(lines) + "\n")) == expected, lines


def test_graph6_of_every_size(read, tmp_path, capfd):
    for n in range(71):
        graph = nx.gnp_random_graph(n, 0.3, n)
        line = nx.to_graph6_bytes(graph, header=False)
        # The next characters are any bits, so they can make the line start as other formats do.
        for second in (b"[[", b"{[", b"\\[") if n in (28, 40, 60) else ():
            odd = line[:1] + second + line[3:]
            assert len(read(odd).edges) == nx.from_graph6_bytes(odd.strip()).size()
            (tmp_path / "many").write_bytes(odd + b"Bw\n")
            assert main(["check", str(tmp_path / "many"), "--filter"]) == 0
            assert capfd.readouterr().out == "Bw\n"
        for text in line, nx.to_sparse6_bytes(graph, header=False):
            found = read(text)
            assert (found.n_vertices, sorted(found.edges.tolist())) == (
                n,
                sorted(map(list, graph.edges)),
            )


@pytest.mark.parametrize("backend", ["numpy", "numba"])
def test_sparse6_oddities(backend, read, tmp_path, capfd):
    assert read(":@^", kind="directed").edges.tolist() == [[0, 0]]
    for text, message in (":@^\n", "self-loop"), (":Bd\n;o\n", "line 2: this is incremental"):
        (path := tmp_path / "g").write_text(text)
        assert main(["check", str(path), "--filter", "--backend", backend]) == 2
        assert message in capfd.readouterr().err
