"""The manual's code, the docstrings' examples and `examples/` all run, and say what they claim."""

import doctest
import importlib
import pkgutil
import re
import runpy
from contextlib import nullcontext

import pytest

import marinlinga_gpu as mg

from .. import judge
from ..cuda_emulator import emulated_cupy

PAGES = [judge.ROOT / "README.md", *sorted((judge.ROOT / "docs").glob("*.md"))]
RECIPES = judge.ROOT / "docs" / "recipes.md"


def test_docstring_examples():
    modules = [
        mg.__name__,
        *(m.name for m in pkgutil.walk_packages(mg.__path__, f"{mg.__name__}.")),
    ]
    results = [doctest.testmod(importlib.import_module(name)) for name in modules]
    assert sum(result.failed for result in results) == 0
    assert sum(result.attempted for result in results) >= 15


def run_examples(text, name):
    """How many there are. All must pass."""
    assert "```python" not in text, "write it as pycon, so that it runs"
    blocks = re.findall(r"```pycon\n(.*?)```", text, re.DOTALL)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    runner.run(doctest.DocTestParser().get_doctest("\n".join(blocks), {}, name, None, 0))
    assert runner.failures == 0
    return runner.tries


def test_code_in_the_manual(monkeypatch, device):
    monkeypatch.chdir(judge.ROOT)
    pages = (page for page in PAGES if page != RECIPES)
    assert sum(run_examples(page.read_text("utf-8"), page.name) for page in pages) > 15


def test_the_readmes_first_block_needs_no_gpu():
    first = re.search(r"```pycon\n.*?```", PAGES[0].read_text("utf-8"), re.DOTALL)[0]
    assert "cupy" not in first
    assert run_examples(first, "README.md") >= 3


def recipes():
    for text in RECIPES.read_text("utf-8").split("\n## ")[1:]:
        marks = [pytest.mark.torch] * bool(re.search("import torch|from ase", text))
        marks += [pytest.mark.thorough] * ("import cupy" in text)
        yield pytest.param(text, id=text.partition("\n")[0], marks=marks)


@pytest.mark.parametrize("text", list(recipes()))
def test_recipes(text, gxx, monkeypatch):
    monkeypatch.chdir(judge.ROOT)
    with emulated_cupy(checking="none") if "cupy" in text else nullcontext():
        assert run_examples(text, RECIPES.name) >= 5


def test_links_in_the_manual():
    for page in PAGES:
        for file, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)", page.read_text("utf-8")):
            target = page.parent / file if file else page
            assert target.exists(), f"{page.name}: {file}"
            if anchor:
                headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8").lower())
                slugs = [re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings]
                assert anchor in slugs, f"{page.name}: {file}#{anchor}"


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
            "Ising chain of 20 spins in a transverse field: 1,048,576 levels, from -25.1078\n"
            "XYZ chain in a field: no such map, because of XXII, IIXX, YYII, IYYI, IZZI, ZIII\n"
            "  its part XXII IXXI IIXX YYII IYYI IIYY ZIII IZII IIZI IIIZ: "
            "16 levels, from -4.2703\n"
            "  its part ZZII IZZI IIZZ: 16 levels, from -0.9000\n",
        ),
    ],
)
def test_examples(example, expected, capsys):
    runpy.run_path(str(judge.ROOT / "examples" / f"{example}.py"), run_name="__main__")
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
