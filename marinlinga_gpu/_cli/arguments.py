"""The command's arguments and help."""

import argparse
from functools import partial
from pathlib import Path
from typing import Any

from .. import __version__
from .._graph import BACKENDS, K3_CHOICES, KINDS, METHODS
from .._io.formats import READABLE
from .._options import AUTO, DROP, NO_PRICE, REPAIR, Options, Price, admit_price, parse_columns

_PICTURES = "root", "relabeling", "auto"
ROOT_FORMATS = "csv", "npz", "parquet"
_OUTPUTS = ".csv, .mtx, .npz, .graphml or .json"


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="marinlinga",
        description="Invert line graphs: find G from L(G), or show why there is no G.",
        epilog="examples:\n  marinlinga invert L.mtx -o root.csv\n  marinlinga invert --help\n\n"
        "exit status: 0 done, 1 not a line graph or a wrong result, 2 bad input or usage",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(name: str, run: str, summary: str, *examples: str) -> argparse.ArgumentParser:
        added = commands.add_parser(
            name,
            help=summary,
            description=f"{summary[0].upper()}{summary[1:]}.",
            epilog="\n  ".join(["examples:", *examples]),
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        added.set_defaults(run=run)
        return added

    invert = command(
        "invert",
        "commands:run_invert",
        "find the root of a line graph",
        "marinlinga invert L.mtx",
        "marinlinga invert turns.csv --kind directed",
        "marinlinga invert noisy.csv --repair --edits edits.csv",
        "marinlinga invert scores.csv --repair --scores --confidence",
        "marinlinga invert edges.txt.gz --drop-loops --backend cupy -o root.graphml",
    )
    _add_file(invert, f"a .parquet, {_OUTPUTS} file (default: CSV on standard output)")
    _add_inverting(invert)
    _add_ways_on(invert)
    invert.add_argument(
        "--edits", metavar="FILE", type=Path, help="save the edits of --repair, as .csv or .json"
    )

    forward = command(
        "line-graph",
        "commands:run_line_graph",
        "build the line graph of a graph; its vertex i is the file's edge i",
        "marinlinga line-graph roads.csv -o L.mtx",
        "marinlinga line-graph roads.csv | marinlinga invert -",
    )
    _add_file(forward, f"a {_OUTPUTS} file (default: Matrix Market on standard output)")
    forward.add_argument(
        "--backtracking",
        action=argparse.BooleanOptionalAction,
        default=True,
        help="whether an arc is followed by one that leads straight back",
    )
    _add_inverting(forward, with_k3=False, with_method=False)

    check = command(
        "check",
        "check:run_check",
        "tell whether each graph in a file is a line graph",
        "marinlinga check graphs.g6",
        "nauty-geng -c 9 | marinlinga check - --format graph6 --filter",
    )
    _add_file(check)
    check.add_argument(
        "--filter", action="store_true", help="pass on only the line graphs of a graph6 stream"
    )
    _add_inverting(check, with_k3=False)

    batch = command(
        "batch",
        "batch:run_batch",
        "invert many files; run it again to redo only what is missing or changed",
        "marinlinga batch graphs/ more/*.mtx --out results --jobs 4",
        "marinlinga batch /data/graphs --out /data/results --scheduler tcp://127.0.0.1:8786",
    )
    batch.add_argument("inputs", metavar="INPUT", nargs="+", type=Path, help="files and folders")
    batch.add_argument("--out", metavar="DIR", required=True, type=Path, help="where results go")
    where = batch.add_mutually_exclusive_group()
    where.add_argument(
        "--jobs",
        metavar="N",
        type=_positive,
        help="the most files in flight (default: one per core, as far as the memory allows)",
    )
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    add = batch.add_argument
    add("--to", choices=ROOT_FORMATS, default="csv", help="the format of the roots")
    for flag, effect in ("--include", "take only"), ("--exclude", "leave out"):
        meaning = f"{effect} the files that match, such as '*.md'; it may come more than once"
        add(flag, metavar="PATTERN", action="append", default=[], help=meaning)
    _add_inverting(batch)
    _add_ways_on(batch)
    _add_reading(batch)

    verify = command(
        "verify",
        "verify:run_verify",
        "check a stored result against its input, or every result of a batch",
        "marinlinga verify L.mtx root.csv",
        "marinlinga verify noisy.csv root.csv --edits edits.json",
        "marinlinga verify results/",
    )
    add = verify.add_argument
    add("file", metavar="INPUT", help="a graph file, or the --out folder of a batch")
    add("result", metavar="RESULT", nargs="?", help="a root, a witness, or the edits of a repair")
    add("--edits", metavar="FILE", help="the edits of the repair that gave this root")
    add("--probabilities", action="store_true", help="the repair took the values as such")
    add("--scores", action="store_true", help="the repair took the values as scores")
    _add_reading(verify)
    _add_inverting(verify, with_k3=False, with_method=False)

    plot = command(
        "plot",
        "commands:run_plot",
        "draw a line graph and its root, or the proof that it has none",
        "marinlinga plot L.mtx -o root.png",
        "marinlinga plot L.mtx --picture relabeling -o lam.svg",
    )
    _add_file(plot, "a .png, .svg or .pdf file", is_picture=True)
    plot.add_argument(
        "--picture",
        choices=_PICTURES,
        default="auto",
        help="what to draw: the root, the relabeled matrix, or what suits the size (the default)",
    )
    _add_inverting(plot, with_method=False)
    _add_ways_on(plot, "; they are drawn in red")

    doctor = command(
        "doctor",
        "doctor:run_doctor",
        "show versions, test each backend, and compile every operation",
        "marinlinga doctor",
        "marinlinga doctor --speed > report.md",
    )
    doctor.add_argument("--speed", action="store_true", help="time them too, for a few minutes")
    return parser


def options_of(arguments: argparse.Namespace) -> Options:
    """The checked options. Each flag is stored under the name of its field."""
    given = {
        name: value
        for name, value in vars(arguments).items()
        if name in Options._fields and value is not None
    }
    options = Options(**given, needs_values=given.get("way_on") == REPAIR)
    if "way_on" in arguments:
        _check_flags_of_a_repair(options, has_price="remove_cost" in given)
    return options.checked()


def _check_flags_of_a_repair(options: Options, has_price: bool) -> None:
    """Refuse a flag that would have no effect."""
    if options.way_on == REPAIR:
        if options.scores and has_price:
            raise ValueError(NO_PRICE)
        return
    if has_price:
        raise ValueError("--remove-cost is the price in a repair; add --repair")
    for flag, is_given in [
        ("--probabilities", options.probabilities),
        ("--scores", options.scores),
        ("--confidence", options.confidence),
        ("--no-proof", not options.prove),
    ]:
        if is_given:
            raise ValueError(f"{flag} is for a repair; add --repair")


def _add_file(parser: argparse.ArgumentParser, output: str = "", is_picture: bool = False) -> None:
    parser.add_argument("file", metavar="FILE", help="a graph file, or - for standard input")
    if output:
        parser.add_argument(
            "-o", "--output", metavar="OUT", type=Path, required=is_picture, help=output
        )
    _add_reading(parser, is_picture)


class _KindOrPicture(argparse.Action):
    """`plot --kind` also takes the name of a picture, as released scripts give it."""

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        given: argparse.Namespace,
        value: Any,
        flag: str | None = None,
    ) -> None:
        if value in _PICTURES:
            given.picture = value
        elif value in KINDS:
            given.kind = value
        else:
            kinds = ", ".join(map(repr, KINDS))
            raise argparse.ArgumentError(self, f"invalid choice: {value!r} (choose from {kinds})")


def _add_reading(parser: argparse.ArgumentParser, is_picture: bool = False) -> None:
    kind = partial(parser.add_argument, "--kind", "--root", help="the kind of root graph")
    if is_picture:
        kind(action=_KindOrPicture, metavar="{" + ",".join(KINDS) + "}")
    else:
        kind(choices=KINDS)
    add = parser.add_argument_group("reading").add_argument
    add("--format", choices=READABLE, metavar="FORMAT", help=f"one of {', '.join(READABLE)}")
    add("--drop-loops", action="store_true", help="leave out self-loops")
    add("--undirected", action="store_true", help="ignore directions")
    add("--header", action=argparse.BooleanOptionalAction, help="whether row 1 is a header")
    add("--encoding", help="for text that is not UTF-8, such as cp1251")
    add("--variable", metavar="NAME", help="the array, sheet or key to take from a file of several")
    add(
        "--columns",
        metavar="A,B",
        type=_columns,
        help="the endpoints, by name or from 1; a third names the column of the scores",
    )


def _add_inverting(
    parser: argparse.ArgumentParser, with_k3: bool = True, with_method: bool = True
) -> None:
    add = parser.add_argument
    add(
        "--backend",
        choices=BACKENDS,
        default="auto",
        help="default: numba, or numpy if small",
    )
    if with_method:
        add("--method", choices=METHODS, default="sweep", help="local numbers nodes with no search")
    if with_k3:
        add("--k3", choices=K3_CHOICES, default="star", help="the root of a triangle")
    add("--threads", metavar="N", type=_positive, help="default: one per core")


def _add_ways_on(parser: argparse.ArgumentParser, shown: str = "") -> None:
    add = parser.add_mutually_exclusive_group().add_argument
    for way, effect in [
        (REPAIR, "add and remove a few edges, so that there is a root"),
        (DROP, "leave out the vertices that do not fit those before them"),
    ]:
        add(f"--{way}", dest="way_on", action="store_const", const=way, help=effect + shown)
    parser.add_argument(
        "--remove-cost",
        metavar="PRICE",
        type=_price,
        help="for --repair: the price of removing an edge, where adding one costs 1; "
        "a positive number, inf to only add, or auto to choose it from the input (default: 1)",
    )
    for flag, effect in [
        ("--scores", "a matrix's values, or a list's third column, rank the pairs"),
        ("--probabilities", "those values are calibrated, and lie in [0, 1]"),
        ("--confidence", "also give the chance that each link joins the right two nodes"),
    ]:
        parser.add_argument(flag, action="store_true", help=f"for --repair: {effect}")
    parser.add_argument(
        "--no-proof",
        dest="prove",
        action="store_false",
        help="for --repair: skip the polishing and the lower bound, which take most of the time",
    )


def _columns(text: str) -> object:
    try:
        return parse_columns(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _price(text: str) -> Price:
    if text == AUTO:
        return admit_price(text)
    try:
        return admit_price(float(text))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is no positive number, inf or auto") from None


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive integer")
    return int(text)
