"""A batch is data that moves, and that can be checked."""

import io
import json
import os
import shutil
import sys
from datetime import datetime
from pathlib import Path

import pytest

import marinlinga_gpu as mg
from marinlinga_gpu._cli import main
from marinlinga_gpu._options import Options

from .test_batch import records_in

FILES = {"path.txt": "1 2\n2 3\n3 4\n", "claw.txt": "1 2\n1 3\n1 4\n", "many.g6": "Bw\nCs\nC\n"}


@pytest.fixture
def home(tmp_path, monkeypatch):
    """A folder to work in, with the inputs in `in`."""
    (tmp_path / "a/in").mkdir(parents=True)
    for name, text in FILES.items():
        (tmp_path / "a/in" / name).write_text(text)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def run(capsys, monkeypatch):
    """Runs the batch of a folder in threads, and gives the names of the inputs that it did."""

    def run(folder, *flags):
        done = set()

        def run_locally(jobs, n_workers):
            done.update(job.path.name for job in jobs)
            return [job.run().record for job in jobs]

        monkeypatch.setattr("marinlinga_gpu._cli.batch.run_locally", run_locally)
        main(["batch", f"{folder}/in", "--out", f"{folder}/out", "--backend", "numpy", *flags])
        out = Path(folder, "out")
        listed = {own.get(key) for own in records_in(out) for key in ("result", "edits")}
        assert {path.name for path in out.glob("[!.]*")} == listed - {None} | {"summary.jsonl"}
        return done

    return run


def record_of(name, out="a/out"):
    return next(own for own in records_in(Path(out)) if own["input"].endswith(name))


def test_a_record(home, run):
    run("a", "--k3", "triangle")
    record = record_of("path.txt")
    assert record["checksum"] != record["result_checksum"]
    assert (record["version"], record["options"]["k3"]) == (mg.__version__, "triangle")
    assert datetime.fromisoformat(record["time"]).tzinfo


@pytest.mark.parametrize("carry", [shutil.move, shutil.copytree])
def test_it_moves_and_is_copied(carry, home, run):
    assert run("a") == set(FILES)
    carry("a", "b")
    assert main(["verify", "b/out"]) == 0
    assert run("b") == set()
    assert len(records_in(home / "b/out")) == len(FILES)
    assert main(["verify", "b/out"]) == 0


def test_touched_renamed_and_swapped_inputs(home, run):
    run("a")
    os.utime("a/in/path.txt", (1, 1))
    os.chmod("a/in/claw.txt", 0o600)
    os.rename("a/in/many.g6", "a/in/more.g6")
    shutil.copy("a/in/path.txt", "a/in/twin.txt")
    assert run("a") == set()
    Path("a/in/path.txt").write_text(FILES["claw.txt"])
    Path("a/in/claw.txt").write_text(FILES["path.txt"])
    run("a")
    statuses = [record_of(name)["status"] for name in ("path.txt", "claw.txt", "twin.txt")]
    assert statuses == ["not_line_graph", "ok", "ok"]
    assert main(["verify", "a/out"]) == 0


def overwrite(path, old, new):
    """With the same size and date."""
    before = path.stat()
    path.write_text(path.read_text().replace(old, new))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def test_what_changed_is_named_and_done_again(home, run, capsys):
    run("a")
    overwrite(home / "a/in/claw.txt", "1 4", "3 4")
    overwrite(home / "a/out" / record_of("path.txt")["result"], "0,2,", "0,4,")
    capsys.readouterr()
    assert main(["verify", "a/out"]) == 1
    said = capsys.readouterr().err
    assert "claw.txt: a witness proves nothing" in said
    assert "path.txt: vertices 2 and 3 are adjacent in the input" in said
    assert run("a") == {"claw.txt", "path.txt"}
    assert main(["verify", "a/out"]) == 0


@pytest.mark.parametrize("to", ["csv", "npz", "parquet"])
@pytest.mark.parametrize("flags", [[], ["--drop-misfits"], ["--repair"], ["--root", "multigraph"]])
def test_each_format_and_way_on(to, flags, home, run):
    run("a", "--k3", "triangle")
    assert run("a", "--to", to, *flags) == set(FILES)
    result = home / "a/out" / record_of("path.txt")["result"]
    assert (result.suffix, mg.read_root(result).n_links) == (f".{to}", 4)
    assert main(["verify", "a/out"]) == 0
    assert main(["verify", "a/in/claw.txt", f"a/out/{record_of('claw.txt')['result']}"]) == 0
    assert run("a", "--to", to, *flags) == set()


@pytest.mark.parametrize("name", ["../kept-0123456789ab.csv", "{home}/a/kept-0123456789ab.csv"])
def test_a_summary_cannot_reach_outside(name, home, run):
    run("a")
    (kept := home / "a/kept-0123456789ab.csv").write_text("mine")
    records = records_in(home / "a/out")
    for record in records:
        os.remove(home / "a/out" / record["result"])
        record |= {"result": name.format(home=home), "edits": name.format(home=home)}
    (home / "a/out/summary.jsonl").write_text("".join(json.dumps(r) + "\n" for r in records))
    os.rename("a/in/path.txt", "a/in/moved.txt")
    assert run("a") == {"moved.txt", "claw.txt", "many.g6"}
    assert kept.read_text() == "mine"


def test_patterns(home, run):
    (home / "a/in/old").mkdir()
    for name in "README.md", "old/x.txt":
        (home / "a/in" / name).write_text("some words\n")
    assert run("a", "--include", "*.txt", "--exclude", "old", "--exclude", "c*") == {"path.txt"}
    assert run("a", "--exclude", "*.md") == {"claw.txt", "many.g6", "x.txt"}


def test_the_report(home, run, capsys):
    (home / "a/in/many.g6").write_text("Title\n1 2\n2 3\n")
    os.rename("a/in/many.g6", "a/in/titled.txt")
    (home / "a/in/bad.txt").write_text("1 2\n3\n")
    run("a", "--repair")
    error, counts = capsys.readouterr().err.splitlines()
    assert "bad.txt: line 2" in error
    assert "1 repaired, 1 read on a guess" in counts


@pytest.mark.parametrize("edits", ["edits.csv", "edits.json"])
def test_one_result_with_its_edits(edits, home, capsys):
    claw = "a/in/claw.txt"
    assert main(["invert", claw, "--repair", "-o", "root.csv", "--edits", edits]) == 0
    assert main(["verify", claw, "root.csv", "--edits", edits]) == 0
    assert main(["verify", claw, edits]) == 0
    assert main(["verify", claw, "root.csv"]) == 1
    assert main(["verify", "a/in/path.txt", edits]) == 1
    assert main(["verify", "absent.txt", "root.csv"]) == 2


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_a_full_standard_output_is_blamed(home, monkeypatch, capsys):
    with open("/dev/full", "wb", buffering=0) as full, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", io.TextIOWrapper(full, write_through=True))
        assert main(["invert", "a/in/claw.txt", "--repair", "--edits", "ed.csv"]) == 2
    said = capsys.readouterr().err
    assert ("standard output" in said, "ed.csv" in said) == (True, False)


# For each option that decides a result, flags that give it another value.
FLAGS = {
    "kind": ["--kind=multigraph"],
    "k3": ["--k3=triangle"],
    "method": ["--method=local"],
    "format": ["--format=edgelist"],
    "drop_loops": ["--drop-loops"],
    "undirected": ["--undirected"],
    "header": ["--no-header"],
    "encoding": ["--encoding=cp1251"],
    "variable": ["--variable=A"],
    "columns": ["--columns=2,1"],
    "to": ["--to=npz"],
    "way_on": ["--drop-misfits"],
    "probabilities": ["--repair", "--probabilities"],
    "scores": ["--repair", "--scores"],
    "remove_cost": ["--repair", "--remove-cost=inf"],
    "confidence": ["--repair", "--confidence"],
    "prove": ["--repair", "--no-proof"],
}


@pytest.mark.parametrize(
    "option", sorted(set(Options._fields) - {"backend", "needs_values", "needs_root"})
)
def test_a_change_of_any_option_redoes_the_work(option, home, run):
    for name in "claw.txt", "many.g6":
        (home / "a/in" / name).unlink()
    run("a", *FLAGS[option][:-1])
    assert run("a", *FLAGS[option]) == {"path.txt"}
    assert run("a", *FLAGS[option], "--backend=numba") == set()
