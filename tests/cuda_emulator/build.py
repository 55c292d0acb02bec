"""Compiles CUDA source for the host with g++, into a cache keyed by content."""

import ctypes
import hashlib
import subprocess
import tempfile
from functools import cache
from getpass import getuser
from pathlib import Path

from filelock import FileLock

HERE = Path(__file__).parent
CACHE = Path(tempfile.gettempdir()) / f"marinlinga-emulator-{getuser()}"
SANITIZE = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
# For each kind of checking: the flags for compiling kernels, and for linking them.
FLAGS = {"races": (["-fsanitize=thread"], []), "sanitizers": (SANITIZE, SANITIZE), "none": ([], [])}
COMMON = ["-std=c++17", "-O2", "-fPIC", "-fno-strict-aliasing", f"-I{HERE}"]


@cache
def load(code, names, checking):
    """The library, and the number under which it exports each kernel."""
    exports = "".join(f"EXPORT_KERNEL({k}, {name})\n" for k, name in enumerate(names))
    compile_flags, link_flags = FLAGS[checking]
    warnings = ["-Wall", "-Wconversion", "-Werror", "-Wno-unknown-pragmas"]
    kernels = _object(f'#include "shim.h"\n{code}\n{exports}', compile_flags + warnings)
    scheduler = _object((HERE / "scheduler.cpp").read_text(), [])
    link = ["-shared", "-Wl,-Bsymbolic", *link_flags, str(kernels), str(scheduler)]
    return ctypes.CDLL(str(_gxx(link, "", ".so"))), {name: k for k, name in enumerate(names)}


def _object(source, flags):
    return _gxx([*COMMON, *flags, "-c", "-x", "c++", "-"], source, ".o")


def _gxx(arguments, source, suffix):
    key = repr((arguments, source, (HERE / "shim.h").read_text()))
    output = CACHE / (hashlib.sha256(key.encode()).hexdigest()[:20] + suffix)
    CACHE.mkdir(mode=0o700, exist_ok=True)
    with FileLock(output.with_suffix(".lock")):
        if not output.exists():
            partial = output.with_suffix(".part")
            command = ["env", "-u", "LD_PRELOAD", "g++", *arguments, "-o", str(partial)]
            done = subprocess.run(command, input=source, text=True, capture_output=True)
            assert done.returncode == 0, done.stderr
            partial.rename(output)
    return output
