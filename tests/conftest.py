import os
import shutil
import sys

import pytest
from hypothesis import HealthCheck, settings

import marinlinga_gpu as mg
from marinlinga_gpu._errors import MissingReaderError

from . import judge
from .cuda_emulator import emulated_cupy

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

CUDA = ["emulated", pytest.param("gpu", marks=pytest.mark.gpu)]


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    """In CI, only the lack of a GPU excuses a test."""
    report = yield
    must_run = os.environ.get("MARINLINGA_TEST_ALL") and not item.get_closest_marker("gpu")
    if report.skipped and must_run:
        report.outcome, report.longrepr = "failed", f"may not be skipped: {report.longrepr}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    """Wine cannot load the reader of spreadsheets."""
    try:
        return (yield)
    except MissingReaderError as error:
        pytest.skip(str(error))


@pytest.fixture(autouse=True)
def _default_settings(monkeypatch):
    monkeypatch.delenv("MARINLINGA_BACKEND", raising=False)


@pytest.fixture
def gxx():
    if sys.platform != "linux" or not shutil.which("g++"):
        pytest.skip("the emulator needs Linux and g++")


@pytest.fixture
def device(gxx):
    with emulated_cupy() as emulation:
        yield emulation


@pytest.fixture
def emulated_workers(gxx, monkeypatch):
    """Each process that starts from now on has one emulated GPU."""
    folders = judge.ROOT / "tests" / "cuda_emulator" / "startup", judge.ROOT
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(map(str, folders)))


@pytest.fixture
def no_cusparse(device, monkeypatch):
    """As in the real CuPy, it is making a sparse matrix that fails."""

    def fail(*arguments, **keywords):
        raise ImportError('Failure finding "libnvJitLink.so.13"')

    monkeypatch.setattr("tests.cuda_emulator.sparse._Sparse.__init__", fail)


def _set_up(request):
    if request.param == "emulated":
        request.getfixturevalue("device")
    elif request.param == "gpu" and "cupy" not in mg.available_backends():
        pytest.skip("needs CuPy and an NVIDIA GPU")
    return request.param if request.param in ("numpy", "numba") else "cupy"


@pytest.fixture(params=["numpy", "numba", *CUDA])
def backend(request):
    """The name of each backend in turn. The tests that take it are the suite that all share."""
    return _set_up(request)


@pytest.fixture(params=CUDA)
def cupy(request):
    """The `cupy` module: the stand-in, then the real one."""
    _set_up(request)
    import cupy

    return cupy


@pytest.fixture
def read(tmp_path):
    def read(content, name="graph", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return mg.read(path, **options)

    return read
