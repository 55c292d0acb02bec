"""The stand-in is as strict as it claims, and offers nothing that the real CuPy lacks."""

import importlib
import inspect
import re

import numpy as np
import pytest

from .cuda_emulator import MODULES
from .cuda_emulator.raw import DataRaceError

SOURCE = """
__global__ void lowest(const int* values, int count, int* result) {
    const int place = (int)(blockIdx.x * blockDim.x + threadIdx.x);
    if (place < count) %s;
}"""
ATOMIC, PLAIN = "atomicMin(result, values[place])", "*result = min(*result, values[place])"


def launch(statement, arguments):
    import cupy

    module = cupy.RawModule(code=SOURCE % statement, name_expressions=["lowest"])
    module.get_function("lowest")((2,), (4,), arguments)


def test_launches_are_held_to_the_signature(device):
    import cupy

    values, result = cupy.arange(3, 19, dtype=np.int32), cupy.full(1, 99, np.int32)
    launch(ATOMIC, (values, np.int32(8), result))
    assert result.tolist() == [3]
    for arguments, message in [
        ((values, np.int32(8)), "takes 3 arguments"),
        ((values, 8, result), "int passed for int"),
        ((values, values.max(), result), "ndarray passed for int"),
        ((values.astype(np.int64), np.int32(8), result), r"int64 passed for const int\*"),
        ((values.get(), np.int32(8), result), r"numpy int32 passed for const int\*"),
        ((values[::2], np.int32(8), result), "not contiguous"),
    ]:
        with pytest.raises((TypeError, ValueError), match=message):
            launch(ATOMIC, arguments)
    with pytest.raises(DataRaceError):
        launch(PLAIN, (values, np.int32(8), result))


def test_host_and_device_do_not_mix(device):
    import cupy

    host, there = np.arange(3), cupy.arange(3)
    for mix in [
        lambda: np.asarray(there),
        lambda: there + host,
        lambda: host + there,
        lambda: there[host],
        lambda: np.minimum(there, 1),
        lambda: cupy.concatenate([there, host]),
        lambda: cupy.cumsum(host),
    ]:
        with pytest.raises(TypeError):
            mix()


def test_every_way_down_is_counted(device):
    import cupy

    there = cupy.arange(4, dtype=np.int64)
    for way, size in [
        (there.get, 32),
        (there.tolist, 32),
        (lambda: cupy.asnumpy(there), 32),
        (lambda: int(there.sum()), 8),
        (lambda: bool(there.any()), 1),
        (lambda: list(map(float, there)), 32),
        (lambda: there[there > 1], 8),
        (lambda: cupy.flatnonzero(there), 8),
    ]:
        device.bytes_to_host = 0
        way()
        assert device.bytes_to_host == size


def assert_keywords_exist(name, ours, theirs):
    if not inspect.isfunction(ours) or ours.__name__ == "<lambda>":
        return
    try:
        described = str(inspect.signature(theirs))
    except (TypeError, ValueError):
        described = ""
    for base in getattr(theirs, "__mro__", ()):
        if inspect.isfunction(base.__init__):
            described += str(inspect.signature(base.__init__))
    # Compiled functions give their signature only in the docstring.
    described += (theirs.__doc__ or "").strip().partition("\n")[0]
    for keyword, parameter in inspect.signature(ours).parameters.items():
        if keyword != "self" and parameter.kind != parameter.VAR_POSITIONAL:
            assert re.search(rf"\b{keyword}\b", described), f"{name} lacks {keyword}: {described}"


def test_the_real_cupy_has_each_name_and_keyword():
    cupy = pytest.importorskip("cupy")
    assert cupy is not MODULES["cupy"]
    for path, stand_in in MODULES.items():
        real = importlib.import_module(path)
        for name, ours in vars(stand_in).items():
            if name.startswith("_"):
                continue
            theirs = getattr(real, name)
            assert_keywords_exist(name, ours, theirs)
            if inspect.isclass(ours) and ours.__module__ != "numpy":
                if name != "ndarray":
                    assert_keywords_exist(name, ours.__init__, theirs)
                for array in getattr(ours, "_arrays", ()):
                    source = "".join(map(inspect.getsource, theirs.__mro__[:-1]))
                    assert f"self.{array} = " in source, f"{name} lacks {array}"
                for member in dir(ours):
                    if member in ("__dlpack__", "__cuda_array_interface__") or member[0] != "_":
                        found = getattr(theirs, member)
                        assert_keywords_exist(f"{name}.{member}", getattr(ours, member), found)
    cupy.RawModule(code=SOURCE % ATOMIC, name_expressions=["lowest"])
    assert_keywords_exist("minimum.at", MODULES["cupy"].minimum.at, cupy.minimum.at)
