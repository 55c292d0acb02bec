"""Other libraries' objects as parameters. Wine cannot load polars or rustworkx."""

from importlib import import_module

import pytest


def made_with(library, make):
    """`make(module)`, or a case that is skipped where the library cannot be imported."""
    try:
        module = import_module(library)
    except ImportError as error:
        return pytest.param(None, marks=pytest.mark.skip(reason=str(error)))
    return make(module)


def in_rustworkx(graph):
    return made_with("rustworkx", lambda rustworkx: rustworkx.networkx_converter(graph))


def polars_frame(columns):
    return pytest.importorskip("polars").DataFrame(columns)
