"""Imports point down the table in docs/code.md."""

import ast
import re

from .. import judge

PACKAGE = judge.ROOT / "marinlinga_gpu"


def test_imports_point_down():
    table = (judge.ROOT / "docs" / "code.md").read_text().split("| --- | --- |\n")[1]
    rows = [row.split("|")[1] for row in table.split("\n\n")[0].splitlines()]
    depth = {name: k for k, row in enumerate(rows) for name in re.findall(r"`(\w+)", row)}
    upward = []
    for path in set(PACKAGE.rglob("*.py")) - set(PACKAGE.glob("__*")):
        parts = path.relative_to(PACKAGE).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.level == len(parts) and node.module:
                upward += [(path, node.module)] * (
                    depth[node.module.split(".")[0]] < depth[parts[0]]
                )
    assert upward == []
