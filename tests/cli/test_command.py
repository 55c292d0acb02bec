import csv
import io
import json
import signal
import subprocess
import sys
from itertools import compress, pairwise

import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp

import marinlinga_gpu as mg
from bench import graphs
from marinlinga_gpu._backends.compiled.backend import NumbaEngine
from marinlinga_gpu._backends.cuda.runtime import KERNELS
from marinlinga_gpu._cli import main
from marinlinga_gpu._io import write

from .. import judge

EXAMPLE = judge.ROOT / "examples" / "karate-line-graph.mtx"
FORMATS = ["csv", "mtx", "npz", "graphml", "json"]
NAMES = ["=1+1", "#tag", 'é, "x"', "'@home", "007", "-5"]
NAMED_PATH = list(pairwise(NAMES))


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments, stdin=b""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin)))
        return main(list(map(str, arguments))), *capsys.readouterr()

    return run


def write_csv(path, rows):
    with path.open("w", newline="", encoding="utf-8") as stream:
        csv.writer(stream, quoting=csv.QUOTE_ALL).writerows([("source", "target"), *rows])


def test_invert_prints_csv_and_a_summary(run):
    status, out, err = run("invert", EXAMPLE)
    header, *rows = csv.reader(out.splitlines())
    table = np.array(rows, int)
    assert (status, header) == (0, ["source", "target", "link"])
    assert table[:, 2].tolist() == list(range(78))
    assert nx.is_isomorphic(nx.Graph(table[:, :2].tolist()), nx.karate_club_graph())
    judge.assert_root(table[:, :2], scipy.io.mmread(EXAMPLE))
    assert "34 nodes and 78 links" in err.splitlines()[-1]


def test_flags_and_standard_input(run):
    status, out, err = run("invert", "-", "--k3", "triangle", "--backend", "numpy", stdin=b"Bw\n")
    assert (status, out) == (0, "source,target,link\n0,1,0\n0,2,1\n1,2,2\n")
    assert "numpy" in err


def test_a_refusal_prints_its_witness(run, tmp_path):
    status, out, err = run("invert", "-", "-o", "root.csv", stdin=b"a b\nb c\nb d\x1b\n")
    assert (status, out, list(tmp_path.iterdir())) == (1, "", [])
    assert r"vertex b has three neighbours a, c, d\x1b, none adjacent: a claw" in err


@pytest.mark.parametrize("suffix", FORMATS)
def test_round_trips_keep_which_vertex_is_which_edge(suffix, run, tmp_path):
    edges = graphs.shuffled(graphs.gnp(12, 0.5))
    np.savetxt(tmp_path / "G.txt", edges, "%d")
    assert run("line-graph", "G.txt", "-o", f"L.{suffix}")[0] == 0
    assert run("invert", f"L.{suffix}", "-o", f"root.{suffix}")[0] == 0
    status, out, _ = run("line-graph", f"root.{suffix}")
    assert status == 0
    assert (scipy.io.mmread(io.StringIO(out)) != judge.line_matrix(edges)).nnz == 0


@pytest.mark.parametrize("suffix", FORMATS)
def test_round_trips_keep_names(suffix, run, tmp_path):
    write_csv(tmp_path / "names.csv", NAMED_PATH)
    assert run("invert", "names.csv", "-o", f"root.{suffix}")[0] == 0
    assert run("line-graph", f"root.{suffix}", "-o", f"L.{suffix}")[0] == 0
    again = mg.read(tmp_path / f"L.{suffix}")
    assert [(again.labels[a], again.labels[b]) for a, b in again.edges] == NAMED_PATH


def test_a_later_format_version_is_refused(run):
    later = (judge.DATA / "format-1" / "root.mtx").read_bytes().replace(b"format 1", b"format 3")
    status, _, err = run("line-graph", "-", stdin=later)
    assert (status, "upgrade" in err) == (2, True)


def test_other_tools_open_what_invert_writes(run, tmp_path):
    for suffix in FORMATS:
        run("invert", EXAMPLE, "-o", f"root.{suffix}")
    edges = mg.invert(mg.read(EXAMPLE)).edges.tolist()
    for matrix in sp.load_npz("root.npz"), sp.csr_array(scipy.io.mmread("root.mtx")):
        assert [matrix[a, b] for a, b in edges] == list(range(1, 79))
    node_link = json.loads((tmp_path / "root.json").read_text())
    for graph in nx.read_graphml("root.graphml", int), nx.node_link_graph(node_link, edges="edges"):
        assert [graph.edges[edge]["link"] for edge in edges] == list(range(78))


def test_formulas_stay_text(run, tmp_path):
    write_csv(tmp_path / "names.csv", NAMED_PATH)
    links = [row[2] for row in csv.reader(run("invert", "names.csv")[1].splitlines()[1:])]
    assert links == ["'=1+1", "#tag", 'é, "x"', "''@home", "007", "-5"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("invert missing.mtx", "missing.mtx: No such file"),
        ("invert .", "Is a directory"),
        ("invert g.csv -o ./g.csv", "it is the input"),
        ("invert g.csv -o alias.csv", "it is the input"),
        ("invert g.csv -o nowhere/root.csv", "there is no folder"),
        ("invert g.csv -o root.xlsx", "end its name with .csv"),
        ("invert g.csv --encoding klingon", "unknown encoding"),
        ("line-graph g.csv -o L.csv", "isolated vertices"),
        ("check g.csv --filter", "--filter needs graph6"),
        ("plot g.csv -o g.doc", "end its name with .png"),
    ],
)
def test_mistakes_get_a_message(arguments, message, run, tmp_path):
    (tmp_path / "g.csv").write_text("1,2\n3,4\n")
    if "alias" in arguments:
        judge.link(tmp_path / "alias.csv", "g.csv")
    before = sorted(tmp_path.iterdir())
    status, _, err = run(*arguments.split())
    assert (status, message in err, "Traceback" in err) == (2, True, False)
    assert sorted(tmp_path.iterdir()) == before
    assert (tmp_path / "g.csv").read_text() == "1,2\n3,4\n"


def test_a_failed_write_leaves_the_old_file(run, tmp_path, monkeypatch):
    def fill_the_disk(result, stream):
        stream.write(b"half")
        raise OSError(28, "No space left on device")

    monkeypatch.setitem(write.WRITERS, "csv", fill_the_disk)
    (tmp_path / "root.csv").write_text("old")
    status, _, err = run("invert", EXAMPLE, "-o", "root.csv")
    assert (status, "root.csv: No space left" in err) == (2, True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_check_judges_each_graph(run):
    status, out, _ = run("check", "-", stdin=b"Bw\n\nCs\n")
    assert status == 1
    assert out.splitlines() == [
        "1: line graph of 4 nodes",
        "3: not a line graph: vertex 0 has three neighbours 1, 2, 3, none adjacent: a claw"
        '; if the twins 1 and 2 are parallel links, try kind="fermion" (--kind fermion)',
    ]
    assert run("check", EXAMPLE)[:2] == (0, "1: line graph of 34 nodes\n")


def test_filter_passes_on_only_line_graphs(run):
    def encoded(line_graphs):
        matrices = judge.atlas(line_graphs)
        return b"".join(nx.to_graph6_bytes(nx.Graph(matrix), header=False) for matrix in matrices)

    status, out, _ = run("check", "-", "--filter", stdin=encoded(False) + encoded(True))
    assert (status, out) == (0, encoded(True).decode())
    assert run("check", "-", "--filter")[:2] == (0, "")


@pytest.mark.parametrize("command", ["invert", "line-graph", "check", "batch", "plot", "doctor"])
def test_help_has_examples(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert f"examples:\n  marinlinga {command}" in capsys.readouterr().out


@pytest.mark.parametrize(("ending", "status"), [("closed pipe", 141), ("Ctrl-C", 130)])
def test_no_traceback_when_cut_short(ending, status):
    if ending == "Ctrl-C" and sys.platform == "win32":
        pytest.skip("Windows can send Ctrl-C only to a whole console")
    # A job in the background inherits a Ctrl-C that is ignored.
    script = """
import runpy, signal
signal.signal(signal.SIGINT, signal.default_int_handler)
runpy.run_module("marinlinga_gpu", run_name="__main__")"""
    command = [sys.executable, "-c", script, "check", "-", "--filter", "--backend=numpy"]
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen(command, cwd=judge.ROOT, **pipes) as process:
        process.stdin.write(b"Bw\n")
        process.stdin.flush()
        assert process.stdout.readline() == b"Bw\n"
        if ending == "Ctrl-C":
            process.send_signal(signal.SIGINT)
        else:
            process.stdout.close()
            process.stdin.write(b"Bw\n")
            process.stdin.close()
        assert process.wait(60) == status
        assert b"Error" not in process.stderr.read()


@pytest.fixture
def no_warm_up(monkeypatch):
    monkeypatch.setattr("marinlinga_gpu._cli.doctor.print_batch_speeds", lambda: None)
    monkeypatch.setattr("marinlinga_gpu._cli.doctor.compile_every_operation", lambda: None)


@pytest.mark.thorough
def test_doctor_without_cusparse(run, no_cusparse, no_warm_up, monkeypatch):
    monkeypatch.setattr("marinlinga_gpu._cli.doctor.speed.LINKS", 400)
    monkeypatch.setattr("marinlinga_gpu._cli.doctor.speed._MOST_ROUNDS", 1)
    status, out, _ = run("doctor", "--speed")
    assert (status, out.count(": ok\n")) == (0, 3)
    assert "- cuSPARSE: unavailable: " in out
    assert out.count("| cupy | the GPU |") == 1  # the stack


@pytest.mark.thorough
def test_doctor(run, device, no_warm_up, monkeypatch):
    status, out, _ = run("doctor")
    assert (status, out.count(": ok\n")) == (0, 3)
    launched = {instance.partition("<")[0] for instance in device.kernels}
    assert launched == {name for names in KERNELS.values() for name in names}
    monkeypatch.setattr(NumbaEngine, "verify", lambda *arguments: False)
    device.devices = 0
    status, out, _ = run("doctor", "--speed")
    assert (status, "numba: MISMATCH" in out, "|" in out) == (1, True, False)


def test_doctor_times_each_backend(run, cupy, no_warm_up, monkeypatch):
    monkeypatch.setattr("marinlinga_gpu._cli.doctor.failures", lambda backend: [])
    monkeypatch.setattr("marinlinga_gpu._cli.doctor.speed.LINKS", 400)
    monkeypatch.setattr("marinlinga_gpu._cli.doctor.speed._MOST_ROUNDS", 1)
    status, out, _ = run("doctor", "--speed")
    _, _, *rows = (line[2:-2].split(" | ") for line in out.splitlines() if line.startswith("|"))
    places = [
        ["numba", "the host"],
        ["numpy", "the host"],
        ["cupy", "the host"],
        ["cupy", "the GPU"],
    ]
    assert (status, [row[1:3] for row in rows]) == (0, 3 * places)
    assert np.isfinite([[float(cell.replace(",", "")) for cell in row[3:]] for row in rows]).all()
    assert f"cupy {cupy.__version__} on GPU 0" in out


@pytest.mark.thorough
def test_doctor_times_a_batch_on_each_backend(run, device, emulated_workers, monkeypatch):
    monkeypatch.setattr("marinlinga_gpu._cli.doctor.failures", lambda backend: [])
    monkeypatch.setattr("marinlinga_gpu._cli.doctor.compile_every_operation", lambda: None)
    monkeypatch.setattr("marinlinga_gpu._cli.doctor.print_speeds", lambda: None)
    monkeypatch.setattr("marinlinga_gpu._cli.doctor.speed.LINKS_IN_A_FILE", 400)
    status, out, _ = run("doctor", "--speed")
    _, _, *rows = (line[2:-2].split(" | ") for line in out.splitlines() if line.startswith("|"))
    assert (status, [row[1] for row in rows]) == (0, 2 * ["numba", "numpy", "cupy"])
    assert all(float(row[3]) > 0 for row in rows)


@pytest.mark.parametrize("suffix", ["mtx", "npz"])
def test_undirected_keeps_the_order_of_a_roots_links(suffix, run, tmp_path):
    edges = graphs.shuffled(graphs.gnp(12, 0.5))
    sp.save_npz(tmp_path / "L.npz", judge.line_matrix(edges))
    assert run("invert", "L.npz", "-o", f"root.{suffix}")[0] == 0
    _, out, _ = run("line-graph", f"root.{suffix}", "--undirected")
    assert (scipy.io.mmread(io.StringIO(out)) != judge.line_matrix(edges)).nnz == 0


@pytest.mark.parametrize("encode", [nx.to_graph6_bytes, nx.to_sparse6_bytes])
def test_the_compiled_filter_agrees_with_the_judge(encode, run, monkeypatch):
    monkeypatch.setattr("marinlinga_gpu._cli.compiled.sifting._WORK_PER_BYTE", 1000)
    every = nx.graph_atlas_g()
    for n in range(8, 70):
        every.append(line := nx.Graph(judge.line_matrix(graphs.random_graph(16, n, n))))
        every.append(nx.restricted_view(line, [], list(line.edges)[:1]))
    lines = [encode(graph, header=False) for graph in every]
    verdicts = [mg.is_line_graph(judge.dense_of(graph)) for graph in every]
    stream = b"\n".join(lines[:9]) + b">>graph6<<" + b"".join(lines[9:])
    status, out, err = run("check", "-", "--filter", "--backend", "numba", stdin=stream)
    assert (status, out) == (0, b"".join(compress(lines, verdicts)).decode())
    assert f"{sum(verdicts)} of {len(lines):,} are" in err
    for fault in b"C", b"B w", b":Af":
        status, out, err = run("check", "-", "--filter", stdin=b"Bw\n" * 700 + fault + b"\nBw\n")
        assert (status, out, "line 701: " in err) == (2, "Bw\n" * 700, True)


def test_a_small_input_does_not_load_numba(tmp_path):
    (tmp_path / "claw.g6").write_text("Cs\n")
    script = f"""
import sys
from marinlinga_gpu._cli import main
for file in r"{EXAMPLE}", "claw.g6":
    for command in "invert", "check", "check --filter", "line-graph", "plot -o g.png":
        main([*command.split(), file])
    main(["invert", "--drop-misfits", file])
sys.exit("numba" in sys.modules)"""
    assert judge.run_python("-c", script, cwd=tmp_path).returncode == 0


@pytest.mark.parametrize("suffix", FORMATS)
def test_dropping_misfits_keeps_each_link_s_own_number(run, suffix):
    scipy.io.mmwrite("g.mtx", nx.to_scipy_sparse_array(nx.Graph([(0, 1), (0, 2), (0, 3), (2, 4)])))
    status, _, err = run("invert", "g.mtx", "--drop-misfits", "-o", f"root.{suffix}")
    assert (status, err.splitlines()[1]) == (0, "marinlinga: dropped 1 of 5 vertices: 3")
    _, out, _ = run("line-graph", f"root.{suffix}", "-o", "back.json")
    with open("back.json") as stream:
        edges = {(str(e["source"]), str(e["target"])) for e in json.load(stream)["edges"]}
    assert (out, edges) == ("", {("0", "1"), ("0", "2"), ("2", "4")})


@pytest.mark.parametrize("kind", ["simple", "multigraph", "fermion"])
@pytest.mark.parametrize("backend", ["auto", "numba"])
def test_dropping_misfits_is_line_subgraph(run, kind, backend, tmp_path):
    write_csv(tmp_path / "g.csv", nx.relabel_nodes(nx.karate_club_graph(), "v {}".format).edges)
    graph = mg.read("g.csv")
    root = mg.line_subgraph(graph, kind=kind)
    status, out, err = run(
        "invert", "g.csv", "--drop-misfits", "--kind", kind, "--backend", backend
    )
    rows = [row[:3] for row in csv.reader(out.splitlines()[1:])]
    assert status == 0
    assert [[int(a), int(b)] for a, b, _ in rows] == root.edges.tolist()
    assert [link for *_, link in rows] == root.labels
    assert ", ".join(repr(name) for name in graph.labels if name not in root.labels) + "\n" in err


def test_dropping_misfits_with_other_flags(run):
    status, out, err = run("invert", "-", "--drop-misfits", "--k3", "triangle", stdin=b"Bw\n")
    assert (status, out) == (0, "source,target,link\n0,1,0\n0,2,1\n1,2,2\n")
    assert "dropped 0 of 3 vertices\n" in err
    status, _, err = run("invert", "-", "--drop-misfits", "--kind", "directed", stdin=b"Bw\n")
    assert (status, "only for simple, multigraph and fermion" in err) == (2, True)


@pytest.mark.parametrize(
    "flags", [[], ["--kind=fermion"], ["--kind=directed", "--no-backtracking"]]
)
def test_line_graph_on_each_backend(flags, backend, run, monkeypatch):
    monkeypatch.setattr("marinlinga_gpu._forward.building._BLOCK_ENTRIES", 1)
    edges = graphs.shuffled(graphs.gnp(16, 0.7))
    kind = flags[0].removeprefix("--kind=") if flags else "simple"
    if flags:
        edges = np.concatenate([edges, edges[:5, ::-1]])
    np.savetxt("G.txt", edges, "%d")
    status, out, _ = run("line-graph", "G.txt", "--backend", backend, *flags)
    expected = mg.line_graph(edges, kind=kind, backtracking=kind != "directed")
    assert expected.nnz > 2 * len(edges)  # so there are several blocks
    assert (status, (scipy.io.mmread(io.StringIO(out)) != expected).nnz) == (0, 0)


def test_line_graph_says_that_its_backend_is_missing(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "cupy", None)
    status, _, err = run("line-graph", EXAMPLE, "--backend", "cupy")
    assert (status, "CuPy" in err) == (2, True)
