"""Write `api.md` from the docstrings. With `--check`, fail if it is not current instead."""

import argparse
import inspect
import re
import sys
import textwrap
from operator import attrgetter
from pathlib import Path

import griffe
from griffe2md import ConfigDict, render_object_docs

import marinlinga_gpu as mg

PAGE = Path(__file__).with_name("api.md")
INTRODUCTION = """\
<!-- Generated from the docstrings. To change it, edit those and run docs/generate_api.py. -->

# Reference

This page has every public name, as `help()` shows it. All are kept in every later release, and
whatever starts with an underscore is private. [The guide](guide.md) explains the ideas that they
share. The examples follow `import marinlinga_gpu as mg`.
"""
SECTIONS = {
    "Inverting": "invert is_line_graph invert_many verify RootGraph",
    "Graphs with no root": "repair Repair line_subgraph line_partition",
    "Building graphs": "line_graph line_edge_index anticommutation",
    "Files": "read FileGraph write read_root",
    "Relabeling": "relabel permute",
    "Pictures": " ".join(f"plot.{name}" for name in mg.plot.__all__),
    "Errors": "NotALineGraphError InvalidGraphError VerificationError BackendUnavailableError",
    "Choices": "available_backends Backend Kind Method",
}
STYLE: ConfigDict = {
    "heading_level": 3,
    "line_length": 1000,  # or the text would depend on which formatter is installed
    "members_order": "source",
    "merge_init_into_class": False,
    "inherited_members": False,
    "show_bases": False,
    "show_if_no_docstring": False,
    "show_object_full_path": False,
    "show_root_full_path": False,
    "show_root_members_full_path": False,
    "summary": False,
}


def page() -> str:
    package = griffe.load(
        "marinlinga_gpu",
        search_paths=[PAGE.parents[1]],
        docstring_parser="google",
        docstring_options={"returns_multiple_items": False, "warnings": False},
    )
    contents = []
    entries = []
    for title, listed in SECTIONS.items():
        names = listed.split()
        contents.append(f"- **{title}:** {', '.join(map(_link_to, names))}")
        entries.append(f"## {title}")
        for name in names:
            entries.append(_entry(package[name].final_target, attrgetter(name)(mg)))
    return "\n\n".join([INTRODUCTION.strip(), "\n".join(contents), *entries]) + "\n"


def _link_to(name: str) -> str:
    anchor = name.removeprefix("plot.").lower()
    if name != anchor and anchor in mg.__all__:  # a class comes after the function of its name
        anchor += "-1"
    return f"[`{name}`](#{anchor})"


def _entry(parsed: griffe.Object, running: object) -> str:
    _hide_private_names(parsed, running)
    text = render_object_docs(parsed, STYLE, format_md=True)
    text = re.sub(r"\[([^]]+)\]\(#[^)]*\)", r"\1", text)  # links to anchors that only MkDocs makes
    text = text.replace("- – ", "- ")  # noqa: RUF001
    text = text.replace(">>> import marinlinga_gpu as mg\n", "")
    text = re.sub(r"</?code>", "`", text)
    text = text.replace("**Examples:**\n\n", "")
    text = text.replace("**Returns:**\n\n- ", "**Returns:** ")
    text = re.sub(r"(?<=```python\n).*", _wrapped, text)
    return text.strip()


def _wrapped(signature: re.Match[str]) -> str:
    return textwrap.fill(signature[0], 90, subsequent_indent="    ")


def _hide_private_names(parsed: griffe.Object, running: object) -> None:
    """Show defaults by their values, and leave types and attributes to the docstrings' words."""
    if isinstance(parsed, griffe.Function) and callable(running):
        actual = inspect.signature(running).parameters
        parsed.returns = None
        parsed.overloads = None
        for parameter in parsed.parameters:
            parameter.annotation = None
            if parameter.default is not None:
                parameter.default = repr(actual[parameter.name].default)
    elif isinstance(parsed, griffe.Attribute):
        parsed.annotation = None
    for name, member in list(parsed.members.items()):
        if isinstance(member, griffe.Function) and not name.startswith("_"):
            _hide_private_names(member, getattr(running, name))
        else:
            del parsed.members[name]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true")
    arguments = parser.parse_args()
    text = page()
    if not arguments.check:
        PAGE.write_text(text, "utf-8")
    elif PAGE.read_text("utf-8") != text:
        sys.exit("docs/api.md is not current; run python docs/generate_api.py")


if __name__ == "__main__":
    main()
