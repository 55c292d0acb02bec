"""The manual's code, the docstrings' examples and `examples/` all run, and say what they claim."""

import doctest
import inspect
import re
import runpy
from contextlib import nullcontext

import pytest
from matplotlib import pyplot

import marinlinga_gpu as mg

from .. import judge
from ..cuda_emulator import emulated_cupy

PAGES = [judge.ROOT / "README.md", *sorted((judge.ROOT / "docs").glob("*.md"))]
PAGES.append(judge.ROOT / "bench" / "README.md")
REFERENCE = judge.ROOT / "docs" / "api.md"  # whose examples are those of the docstrings
RECIPES = judge.ROOT / "docs" / "recipes.md"


def public_things():
    things = {name: getattr(mg, name) for name in mg.__all__}
    things |= {name: getattr(mg.plot, name) for name in mg.plot.__all__}
    for name, thing in things.items():
        if inspect.isfunction(thing) or inspect.isclass(thing):
            yield pytest.param(thing, id=name)
        if inspect.isclass(thing):
            for method_name, method in vars(thing).items():
                if inspect.isfunction(method) and not method_name.startswith("_"):
                    yield pytest.param(method, id=f"{name}.{method_name}")


@pytest.mark.parametrize("thing", [pytest.param(mg, id="package"), *public_things()])
def test_the_example_in_help_runs_as_it_stands(thing):
    test = doctest.DocTestParser().get_doctest(inspect.getdoc(thing), {}, thing.__name__, None, 0)
    failed, attempted = doctest.DocTestRunner().run(test)
    pyplot.close("all")
    assert failed == 0
    assert attempted >= 2


@pytest.mark.parametrize("thing", list(public_things()))
def test_help_is_complete(thing):
    text = inspect.getdoc(thing)
    if inspect.isclass(thing):
        names = [name for name in inspect.get_annotations(thing) if not name.startswith("_")]
    else:
        names = [name for name in inspect.signature(thing).parameters if name != "self"]
        assert "\nReturns:\n" in text
        is_method = "." in thing.__qualname__
        assert "\nRaises:\n" in text or is_method or not names
    assert [name for name in names if f"\n    {name}: " not in text] == []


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
    pages = (page for page in PAGES if page not in (RECIPES, REFERENCE))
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
                slugs += [f"{slug}-1" for slug in slugs if slugs.count(slug) > 1]
                assert anchor in slugs, f"{page.name}: {file}#{anchor}"


def test_every_public_name_is_in_the_reference():
    headings = re.findall(r"(?m)^### `(\w+)`", REFERENCE.read_text("utf-8"))
    assert sorted(headings) == sorted([*mg.__all__, *mg.plot.__all__])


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
        "def run(kind: mg.Kind, method: mg.Method, backend: mg.Backend) -> mg.RootGraph:\n"
        "    return mg.invert([[0]], backend, method=method, kind=kind)\n"
        "run('fermion', 'search', 'auto')\n"
        "verdict: bool = mg.is_line_graph([[0]])\n"
        "text: str = mg.is_line_graph('graph.mtx')\n"
        "mg.is_line_graph([[[0]]]).nonzero()\n"
        "mg.is_line_graph([[[0]]]).upper()\n"
        "mg.line_graph(root).upper()\n"
    )
    flags = "--follow-imports=silent", f"--cache-dir={tmp_path}", "--config-file="
    found = judge.run_python("-m", "mypy", *flags, script).stdout
    assert re.findall(r":(\d+): error", found) == ["4", "7", "9", "11", "12"], found
