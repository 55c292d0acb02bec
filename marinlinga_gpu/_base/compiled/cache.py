"""Machine code on disk, keyed on all the sources that it may have come from.

Numba's own cache looks only at the file of the outermost function, trusts whatever it finds, and
shares an index between processes. Here each instance is one file, which proves itself or is unused.
"""

import hashlib
import logging
import pickle
import secrets
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, serialize
from numba.core.runtime import rtsys

_DIGEST_BYTES = 32


def cache_for(loop: Callable[..., Any]) -> Any:
    try:
        return _SourceKeyedCache(loop)
    except RuntimeError:  # neither the package folder nor the user's cache can be written
        return _NoCache()


def can_keep_code() -> bool:
    return not isinstance(cache_for(can_keep_code), _NoCache)


@cache
def _tell_of_compiling() -> None:
    """Log, once, that compiling has begun. The command passes this on to whoever is waiting."""
    logging.getLogger("marinlinga_gpu").info("compiling; later runs will reuse the result")


class _NoCache(caching.NullCache):  # type: ignore[misc]
    def load_overload(self, signature: Any, context: Any) -> None:
        _tell_of_compiling()


class _SourceKeyedCache(caching.FunctionCache):  # type: ignore[misc]
    def __init__(self, loop: Callable[..., Any]) -> None:
        super().__init__(loop)
        self._cache_file = _Store(Path(self.cache_path), f"{loop.__module__}.{loop.__name__}")

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Numba's own method first imports all that compiling needs, which takes half a second.
        rtsys.initialize(context)
        with suppress(OSError):
            compiled = self._load_overload(signature, context)
            if compiled is not None:
                return compiled
        _tell_of_compiling()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):  # the code is in memory, and works without a cache
            super().save_overload(signature, compiled)


class _Store:
    def __init__(self, folder: Path, name: str) -> None:
        self._folder, self._name = folder, name

    def load(self, key: object) -> object:
        path = self._path(key)
        content = path.read_bytes()
        digest, payload = content[:_DIGEST_BYTES], content[_DIGEST_BYTES:]
        if digest != _digest(path.name.encode(), payload):
            return None
        return pickle.loads(payload)

    def save(self, key: object, data: object) -> None:
        path, payload = self._path(key), serialize.dumps(data)
        partial = path.with_suffix(f".{secrets.token_hex(6)}")
        try:
            partial.write_bytes(_digest(path.name.encode(), payload) + payload)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
        for other in self._folder.glob("*.nb[ci]"):
            if _sources() not in other.name:
                other.unlink(missing_ok=True)

    def _path(self, key: object) -> Path:
        facts = repr((self._name, key, sys.version, numba.__version__, numba.config.BOUNDSCHECK))
        instance = _digest(facts.encode()).hex()[:16]
        _, _, loop_name = self._name.rpartition(".")
        return self._folder / f"{loop_name}-{_sources()}-{instance}.nbc"


def keyed_files() -> list[Path]:
    """The source files whose change makes the cached code stale.

    Compiled code may take steps and constants only from the folders named `compiled`.
    """
    package = Path(__file__).parents[2]
    return sorted(package.glob("*/compiled/*.py"))


@cache
def _sources() -> str:
    digests = [_digest(file.read_bytes()) for file in keyed_files()]
    return _digest(*digests).hex()[:16]


def _digest(*parts: bytes) -> bytes:
    return hashlib.sha256(b"".join(parts)).digest()


_sources()  # now, as an upgrade may replace the files under a running process
