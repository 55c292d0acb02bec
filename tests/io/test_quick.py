"""The quick readers against the general ones: the same graph, notes and errors, for any file."""

import gzip
import io
import warnings
from collections import Counter

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.io import mmwrite

import marinlinga_gpu as mg
from bench import graphs, timing
from marinlinga_gpu._io import binary, matrix_market, quick, read_with
from marinlinga_gpu._io.compiled.scanning import scan_alike
from marinlinga_gpu._options import Options

from .. import judge

ODD_NUMBERS = ["0", "007", "-1", "+2", "1.0", "", "1e1", "x", "9" * 8, "1" + "0" * 40, "٣"]
ODD_NUMBERS += [str(2**bits + more) for bits in (31, 32, 63, 64) for more in (0, 1, 2)]
ODD_VALUES = [
    "0",
    "-1",
    "2",
    "0.5",
    "+1",
    ".5",
    "1e400",
    "1e-400",
    "nan",
    "inf",
    "1,5",
    "1d0",
    "1 ",
]
ODD_LINES = ["", " ", "% remark", "1", "1 2 3 4", "1\t2", " 1 2", "1  2", "\0", "é", "1 " * 100]
OPTIONS = [{}, {}, {"drop_loops": True}, {"undirected": True}, {"kind": "directed"}]
OPTIONS += [{"probabilities": True}, *[{"needs_values": False}] * 3]


@pytest.fixture
def compare(tmp_path, monkeypatch):
    """Reads a file both ways. Its `ways` count how often the quick one gave the answer."""
    for name, value in [
        ("_backends.choice._LEAST_TO_COMPILE", 1),
        ("_base.threads._LEAST_TO_SPLIT", 20),
        ("_base.threads._ITEMS_PER_TASK", 7),
        ("_io.binary._LEAST_FOR_THREADS", 0),
        ("_io.quick.matrix_market._BLOCK_BYTES", 150),
        ("_io.quick.matrices._SAMPLE", 5),
        ("_io.quick.npz._PIECE_BYTES", 128),
    ]:
        monkeypatch.setattr(f"marinlinga_gpu.{name}", value)
    monkeypatch.setenv("MARINLINGA_THREADS", "3")
    mg.available_backends()  # which loads Numba, so that small files are worth it

    def counted(read_quickly):
        found = quick.if_plain(read_quickly)
        compare.ways["general" if found is None else "quick"] += 1
        return found

    def compare(content, options):
        (tmp_path / "file").write_bytes(content)
        with monkeypatch.context() as patch:
            for reader in binary, matrix_market:
                patch.setattr(reader, "if_plain", counted)
            found = outcome(tmp_path / "file", options)
            for reader in binary, matrix_market:
                patch.setattr(reader, "if_plain", lambda read_quickly: None)
            patch.setattr("marinlinga_gpu._io.file_graph.is_surely_loopless", lambda matrix: False)
            assert found == outcome(tmp_path / "file", options), content[:2000]
        return found

    compare.ways = Counter()
    return compare


def outcome(path, keywords):
    """All that a caller can see of a file, up to the first error."""
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always", UserWarning)
        seen = seen_of(path, keywords)
    return [{str(warning.message) for warning in warned}, *seen]


def seen_of(path, keywords):
    seen = []
    options = Options(**keywords)
    try:
        graph = read_with(path, options, seen.append)
        seen.append(graph.to_scipy().toarray().tolist())
        seen.append(repr(graph))
        if options.needs_values:
            seen += graph.edges.tolist(), graph._how_read()
            permuted = mg.permute(graph, np.arange(graph.n_vertices))
            seen += permuted.dtype, permuted.toarray().tolist()
        seen.append(mg.invert(graph, "numpy", kind=graph.kind).edges.tolist())
    except (mg.InvalidGraphError, mg.NotALineGraphError) as error:
        seen += type(error), str(error)
    return seen


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def random_matrix(rng):
    edges = graphs.random_graph(20, rng.integers(8, 45), seed=rng.integers(99))
    matrix = judge.line_matrix(edges).astype(float)
    weights = rng.random(matrix.shape)
    weights = pick(rng, [1, 1, 0.25, -3, weights + weights.T, np.ceil(weights + weights.T)])
    matrix = sp.csr_array(matrix.multiply(weights))
    if rng.random() < 0.1:
        matrix = matrix + 2 * sp.eye_array(len(edges))
    return matrix


def random_mtx(rng):
    symmetry = pick(rng, ["general", "symmetric"])
    field = pick(rng, ["pattern", "real", "real"])
    matrix = random_matrix(rng).asformat(pick(rng, ["csr", "csc"]))
    precision = pick(rng, [None, None, 17])
    text = judge.saved(mmwrite, matrix, field=field, symmetry=symmetry, precision=precision)
    banner, comment, sizes, *lines = text.decode().splitlines()
    if rng.random() < 0.15:
        rng.shuffle(lines)
    place = rng.integers(len(lines))
    cells = lines[place].split()
    harm = rng.integers(14)
    if harm == 0:
        cells[rng.integers(2)] = pick(rng, ODD_NUMBERS)
    elif harm == 1:
        cells[rng.integers(2)] = str(rng.integers(1, matrix.shape[0] + 2))
    elif harm == 2:
        cells[2:] = [pick(rng, ODD_VALUES)]
    elif harm == 3:
        cells = lines[place - 1].split()
    elif harm == 4:
        cells[:2] = cells[1::-1]
    elif harm == 5:
        cells = [pick(rng, ODD_LINES)]
    lines[place] = " ".join(cells)
    if harm == 6:
        lines.insert(place, pick(rng, [*ODD_LINES, lines[place]]))
    elif harm == 7:
        del lines[place]
    line_end = pick(rng, ["\n", "\n", "\r\n"])
    text = line_end.join([banner, comment, sizes, *lines]) + line_end * pick(rng, [0, 1, 1, 3])
    return text.encode()


def damaged(rng, content):
    changed = bytearray(content)
    for _ in range(rng.integers(1, 3)):
        changed[rng.integers(len(changed))] ^= 1 << rng.integers(8)
    if rng.random() < 0.1:
        return bytes(changed[: rng.integers(len(changed))])
    return bytes(changed)


def test_matrix_market(compare):
    rng = np.random.default_rng(0)
    for _ in range(500):
        content = random_mtx(rng)
        if rng.random() < 0.2:
            content = gzip.compress(content)
        if rng.random() < 0.05:
            content = damaged(rng, content)
        compare(content, pick(rng, OPTIONS))
    assert compare.ways["quick"] > 250
    assert compare.ways["general"] > 100


def random_npz(rng):
    matrix = random_matrix(rng).astype(pick(rng, [float, float, np.float32, np.int8, bool]))
    matrix = matrix.asformat(pick(rng, ["csr", "csr", "csc", "coo"]))
    if rng.random() < 0.3:
        matrix = getattr(sp, f"{matrix.format}_matrix")(matrix)
    arrays = dict(np.load(io.BytesIO(judge.saved(sp.save_npz, matrix))))
    names = [name for name in ("indices", "indptr", "row", "col") if name in arrays]
    index_type = pick(rng, [np.int32, np.int64, np.int64, ">i4", np.uint16])
    arrays |= {name: arrays[name].astype(index_type) for name in names}
    harm = rng.integers(8)
    indices = arrays[pick(rng, names)]
    if harm == 0:
        odd = np.array(pick(rng, [-1, matrix.shape[0], 2**31, 2**32 + 1, 2**63 - 1, 0, 3]))
        indices[rng.integers(len(indices))] = odd.astype(index_type)
    elif harm == 1 and matrix.nnz:
        odd = pick(rng, [0, -1, 2, np.nan] if matrix.dtype.kind == "f" else [0, -1, 2])
        arrays["data"][rng.integers(matrix.nnz)] = odd
    elif harm == 2:
        name = pick(rng, [*names, "data"])
        arrays[name] = arrays[name][:-1]
    return judge.saved(pick(rng, [np.savez, np.savez_compressed]), **arrays)


def test_npz(compare):
    rng = np.random.default_rng(0)
    for _ in range(300):
        content = random_npz(rng)
        if rng.random() < 0.2:
            content = damaged(rng, content)
        compare(content, pick(rng, OPTIONS))
    assert compare.ways["quick"] > 120
    assert compare.ways["general"] > 50


@pytest.mark.parametrize("compressed", [False, True])
def test_a_damaged_archive_is_refused_or_reads_as_before(compressed, compare):
    matrix = mg.line_graph(graphs.grid(5), dtype=float)
    content = judge.saved(sp.save_npz, matrix, compressed=compressed)
    sound = compare(content, {})
    for place in [*range(0, len(content) - 24, 23), *range(len(content) - 24, len(content))]:
        changed = bytearray(content)
        changed[place] ^= 0x40
        found = compare(bytes(changed), {})
        assert found == sound or issubclass(found[-2], mg.InvalidGraphError)


def test_an_array_that_claims_fewer_rows_fails_its_checksum(read):
    content = judge.saved(np.savez, edges=graphs.path(2000))
    with pytest.raises(mg.InvalidGraphError, match="CRC"):
        read(content.replace(b"(2000, 2)", b"(1000, 2)"))


@pytest.mark.parametrize("number", [*(10**power for power in range(10)), 2**30 - 1])
def test_the_scanner_reads_numbers_of_every_length(number):
    pairs = [(number, number - 1), (number, 5), (number - 1, number), (7, 7)]
    text = "".join(f"{a} {b}\n" for a, b in pairs).encode()
    padded = np.frombuffer(bytearray(text + bytes(32)), np.uint8)
    tail = padded[len(text) - 1 : len(text)]
    firsts, seconds = np.empty((2, len(pairs)), np.int32)
    assert scan_alike(padded, ord(" "), tail, 0, 2**30, firsts, seconds)
    assert list(zip(firsts, seconds, strict=True)) == pairs
    assert not scan_alike(padded, ord(" "), tail, 0, max(number, 7), firsts, seconds)


@pytest.mark.parametrize("form", ["npz", "zipped", "general", "symmetric"])
@pytest.mark.thorough
def test_a_large_file_never_holds_its_values(form, tmp_path, monkeypatch):
    """With the real sizes of blocks. Only `read` itself must keep values that differ."""
    monkeypatch.setenv("MARINLINGA_THREADS", "1")
    matrix = mg.line_graph(graphs.shuffled(graphs.random_graph(3000, 40_000)), dtype=float)
    expected = mg.invert(matrix).edges
    path = tmp_path / ("L.npz" if form in ("npz", "zipped") else "L.mtx")
    for options in Options(), Options(needs_values=False):
        if form in ("npz", "zipped"):
            sp.save_npz(path, matrix, compressed=form == "zipped")
        else:
            mmwrite(path, matrix, symmetry=form)

        def root(options=options):
            return mg.invert(read_with(path, options, print))

        assert np.array_equal(root().edges, expected)
        assert timing.peak_bytes(root) < matrix.data.nbytes + matrix.indices.nbytes
        matrix.data[::5000] = 3


def test_large_files_need_no_numba_where_it_is_not_wanted(tmp_path):
    mg.write(tmp_path / "L.mtx", mg.line_graph(graphs.grid(150)))
    script = """
import sys, marinlinga_gpu as mg
mg.write("L.csv", mg.read("L.mtx"))
print("numba" in sys.modules)"""
    assert judge.run_python("-c", script, cwd=tmp_path).stdout == "False\n"
    broken = judge.run_python("-c", f"import numba{script}", cwd=tmp_path, NUMBA_DISABLE_JIT="1")
    assert (broken.returncode, broken.stderr) == (0, "")
