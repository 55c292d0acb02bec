"""Imports point down the table in docs/code.md, and never in a circle."""

import ast
import re
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter

import pytest

from marinlinga_gpu._base.compiled.cache import keyed_files

from .. import judge

PACKAGE = judge.ROOT / "marinlinga_gpu"
COMPILERS = {"compiled", "step", "inlined", "_intrinsic", "intrinsic", "njit", "jit"}


def parsed(folder):
    return {path: ast.parse(path.read_text("utf-8")) for path in sorted(folder.rglob("*.py"))}


def file_of(place):
    candidates = place.with_suffix(".py"), place / "__init__.py"
    return next((path for path in candidates if path.is_file()), None)


def imports_in(path, tree, package):
    """Each name that is imported from the package, wherever that stands, with its file."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            for alias in node.names:
                if alias.name.split(".")[0] == package.name:
                    place = package.parent.joinpath(*alias.name.split("."))
                    yield alias.asname or package.name, file_of(place)
        elif isinstance(node, ast.ImportFrom):
            parts = node.module.split(".") if node.module else []
            if node.level or parts[0] == package.name:
                top = path.parents[node.level - 1] if node.level else package.parent
                place = top.joinpath(*parts)
                for alias in node.names:
                    yield alias.asname or alias.name, file_of(place / alias.name) or file_of(place)


def import_graph(package):
    trees = parsed(package).items()
    return {path: {file for _, file in imports_in(path, tree, package)} for path, tree in trees}


def test_imports_point_down():
    table = (judge.ROOT / "docs" / "code.md").read_text("utf-8").split("| --- | --- |\n")[1]
    rows = [row.split("|")[1] for row in table.split("\n\n")[0].splitlines()]
    depth = {name: k for k, row in enumerate(rows) for name in re.findall(r"`(\w+)", row)}

    def depth_of(path):
        return depth[path.relative_to(PACKAGE).parts[0].removesuffix(".py")]

    graph = import_graph(PACKAGE)
    pairs = [(path, other) for path, others in graph.items() for other in others]
    assert len(pairs) > 500
    assert [(path, other) for path, other in pairs if depth_of(other) < depth_of(path)] == []


def test_no_import_goes_in_a_circle():
    TopologicalSorter(import_graph(PACKAGE)).prepare()


@pytest.mark.parametrize("line", ["from . import a", "from .a import f", "import toy.a"])
def test_a_circle_inside_a_function_would_be_seen(line, tmp_path):
    package = tmp_path / "toy"
    package.mkdir()
    (package / "a.py").write_text("from .b import g")
    (package / "b.py").write_text(f"def g():\n    {line}")
    with pytest.raises(CycleError):
        TopologicalSorter(import_graph(package)).prepare()


def is_compiled(node):
    decorators = getattr(node, "decorator_list", [])
    return any(COMPILERS & set(re.findall(r"\w+", ast.unparse(own))) for own in decorators)


def names_in(nodes):
    return {name.id for node in nodes for name in ast.walk(node) if isinstance(name, ast.Name)}


def names_defined_by(node):
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        return {node.name}
    if isinstance(node, ast.Assign):
        return names_in(node.targets)
    return names_in([node.target]) if isinstance(node, ast.AnnAssign) else set()


def files_drawn_on(path, tree, names, trees):
    """Those that these names of a module come from, through its constants and its helpers too."""
    names, before = set(names), None
    while names != before:
        before = set(names)
        for node in tree.body:
            if names_defined_by(node) & names and not isinstance(node, ast.ClassDef):
                names |= names_in(node.body if isinstance(node, ast.FunctionDef) else [node.value])
    files = {path}
    for name, file in imports_in(path, tree, PACKAGE):
        if name in names:
            files |= files_drawn_on(file, trees[file], {name}, trees)
    return files


def test_the_cache_is_keyed_on_all_that_compiled_code_draws_on():
    trees, drawn_on = parsed(PACKAGE), set()
    for path, tree in trees.items():
        loops = [node for node in ast.walk(tree) if is_compiled(node)]
        if loops:
            names = names_in(statement for loop in loops for statement in loop.body)
            drawn_on |= files_drawn_on(path, tree, names, trees)
    assert PACKAGE / "_base/compiled/jit.py" in drawn_on  # which only lends names
    assert {path.relative_to(PACKAGE).parts[0] for path in drawn_on} >= {"_repair", "_forward"}
    package = keyed_files()[0].parents[2]
    keyed = {PACKAGE / path.relative_to(package) for path in keyed_files()}
    assert drawn_on - keyed == set()


def test_one_name_means_one_thing():
    homes = defaultdict(set)
    for path, tree in parsed(PACKAGE).items():
        if path.name == "_networkx_backend.py":  # whose names are NetworkX's
            continue
        for node in tree.body:
            if isinstance(node, ast.ClassDef):
                homes[node.name.lstrip("_")].add(path)
            elif isinstance(node, ast.FunctionDef) and not node.name.startswith("_"):
                homes[node.name].add(path)
    shared = {name: paths for name, paths in homes.items() if len(paths) > 1}
    assert "sweep" in shared
    # Backends may each have their form of one step.
    for name, paths in shared.items():
        folders = {path.parent for path in paths}
        assert len(folders) == len(paths), name
        assert {folder.parent for folder in folders} == {PACKAGE / "_backends"}, name
