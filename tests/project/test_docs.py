"""The manual's code, the docstrings' examples and `examples/` all run, and say what they claim."""

import doctest
import importlib
import pkgutil
import re
import runpy

import pytest

import marinlinga_gpu as mg

from .. import judge

PAGES = [judge.ROOT / "README.md", *sorted((judge.ROOT / "docs").glob("*.md"))]


def test_docstring_examples():
    modules = [
        mg.__name__,
        *(m.name for m in pkgutil.walk_packages(mg.__path__, f"{mg.__name__}.")),
    ]
    results = [doctest.testmod(importlib.import_module(name)) for name in modules]
    assert sum(result.failed for result in results) == 0
    assert sum(result.attempted for result in results) >= 15


def test_code_in_the_manual(monkeypatch, device):
    monkeypatch.chdir(judge.ROOT)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    for page in PAGES:
        blocks = re.findall(r"```pycon\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
        runner.run(doctest.DocTestParser().get_doctest("\n".join(blocks), {}, page.name, None, 0))
        assert "```python" not in page.read_text("utf-8"), "write it as pycon, so that it runs"
    assert (runner.failures, runner.tries > 15) == (0, True)


def test_links_in_the_manual():
    for page in PAGES:
        for target in re.findall(r"\]\((?!https:)([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"


def test_every_public_name_is_documented():
    api = (judge.ROOT / "docs" / "api.md").read_text("utf-8")
    assert [name for name in [*mg.__all__, *mg.plot.__all__] if name not in api] == []


@pytest.mark.parametrize(
    ("example", "expected"),
    [
        ("clubs", "ant, bee, cat, dog\nant, elk, fox\nbee, elk, gnu, hen\n"),
        ("kagome", "72 honeycomb sites\ndegrees: {3} shortest cycle: 6\n"),
        (
            "free_fermions",
            "One spin:\n  X -> modes 0, 1\n  Y -> modes 0, 2\n  Z -> modes 1, 2\n"
            "XYZ chain in a field:\n"
            "  no such map, because of XXII, IIXX, YYII, IYYI, IZZI, ZIII\n"
            "  XXII IXXI IIXX YYII IYYI IIYY ZIII IZII IIZI IIIZ: 8 modes give all 16 levels\n"
            "  ZZII IZZI IIZZ: 2 modes give all 16 levels\n",
        ),
    ],
)
def test_examples(example, expected, capsys):
    runpy.run_path(str(judge.ROOT / "examples" / f"{example}.py"))
    assert capsys.readouterr().out.endswith(expected)


@pytest.mark.thorough
def test_a_users_type_checker(tmp_path):
    (script := tmp_path / "user.py").write_text(
        "import marinlinga_gpu as mg\n"
        "root = mg.invert([[0]], mg.available_backends()[0], 'star', method='local')\n"
        "mg.plot.plot_root(mg.line_graph(root, kind=root.kind))\n"
        "mg.invert([[0]], kind='multi')\n"
    )
    flags = "--follow-imports=silent", f"--cache-dir={tmp_path}", "--config-file="
    found = judge.run_python("-m", "mypy", *flags, script).stdout
    assert re.findall(r":(\d+): error", found) == ["4"], found
