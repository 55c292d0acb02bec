"""Compiled code on disk is never stale, and its loss is never an error."""

import shutil

import pytest

from .. import judge

SCRIPT = """
import logging, numpy
logging.basicConfig(level="INFO")
from marinlinga_gpu._backends.compiled.probe import loop
print(loop(1))"""


@pytest.fixture
def run(tmp_path):
    """Runs a small loop, in a copy of the package, whose step is in another folder."""
    package = tmp_path / "marinlinga_gpu"
    shutil.copytree(judge.ROOT / package.name, package, ignore=shutil.ignore_patterns("__pyc*"))
    folder = package / "_backends" / "compiled"
    (folder / "probe.py").write_text(
        "from ..._base.compiled.jit import compiled\n"
        "from ..._repair.compiled.part import part\nloop = compiled(lambda x: part(x))"
    )

    def run(addend, prelude=""):
        step = f"from ..._base.compiled.jit import inlined\npart = inlined(lambda x: x + {addend})"
        (package / "_repair" / "compiled" / "part.py").write_text(step)
        variables = {"PYTHONPATH": str(tmp_path), "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        done = judge.run_python("-B", "-c", prelude + SCRIPT, cwd=tmp_path, **variables)
        assert done.returncode == 0, done.stderr
        return int(done.stdout), "compiling" in done.stderr

    return run


@pytest.mark.thorough
def test_a_changed_step_and_a_damaged_file_are_compiled_anew(run, tmp_path):
    assert run(1) == (2, True)
    assert run(2) == (3, True)
    (file,) = (tmp_path / "cache").rglob("*.nb*")
    file.write_bytes(b"")
    assert run(2) == (3, True)
    assert run(2) == (3, False)


@pytest.mark.parametrize(
    "prelude",
    [
        "import resource as r, signal as s; s.signal(s.SIGXFSZ, s.SIG_IGN)\n"
        "r.setrlimit(r.RLIMIT_FSIZE, (100, 100))",
        # Permissions would not stop root, so the refusal is made where Numba tests for it.
        "import tempfile\ndef refuse(*a, **k): raise PermissionError\n"
        "tempfile.TemporaryFile = refuse",
    ],
    ids=["full", "read-only"],
)
def test_a_cache_that_cannot_be_written(prelude, run, tmp_path):
    if "resource" in prelude:
        judge.require_ulimit()
    assert run(1, prelude) == (2, True)
    assert not [path for path in (tmp_path / "cache").rglob("*") if path.is_file()]
