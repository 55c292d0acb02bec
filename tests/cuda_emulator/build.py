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
WATCH = ["-fsanitize=thread", "--param=tsan-instrument-func-entry-exit=0"]
# For each kind of checking: the flags for compiling kernels, and for linking them.
FLAGS = {
    "races": (WATCH, []),
    "traffic": (WATCH, []),
    "sanitizers": (SANITIZE, SANITIZE),
    "none": ([], []),
}
COMMON = ["-std=c++17", "-O2", "-fPIC", "-fno-strict-aliasing", "-fcf-protection=none", f"-I{HERE}"]
WARNINGS = ["-Wall", "-Wconversion", "-Werror", "-Wno-unknown-pragmas"]


@cache
def runtime():
    """The scheduler and the watcher."""
    parts = (_object((HERE / name).read_text(), []) for name in ("scheduler.cpp", "watcher.cpp"))
    library = ctypes.CDLL(str(_gxx(["-shared", "-Wl,-Bsymbolic", *map(str, parts)], "", ".so")))
    library.first_fault.restype = ctypes.c_char_p
    library.watch.argtypes = ctypes.c_void_p, ctypes.c_long, ctypes.c_int, ctypes.c_bool
    return library


@cache
def load(code, names, checking):
    """The library, and the number under which it exports each kernel."""
    exports = "".join(f"EXPORT_KERNEL({k}, {name})\n" for k, name in enumerate(names))
    compile_flags, link_flags = FLAGS[checking]
    flags = [*compile_flags, *WARNINGS, "-fvisibility=hidden"]
    kernels = _object(f'#include "shim.h"\n#line 1\n{code}\n{exports}', flags)
    link = ["-shared", *link_flags, str(kernels), runtime()._name]
    return ctypes.CDLL(str(_gxx(link, "", ".so"))), {name: k for k, name in enumerate(names)}


def _object(source, flags):
    return _gxx([*COMMON, *flags, "-c", "-x", "c++", "-"], source, ".o")


def _gxx(arguments, source, suffix):
    key = repr((arguments, source, [path.read_text() for path in sorted(HERE.glob("*.h"))]))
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
