"""`marinlinga verify`: checks one result against its input, or every result of a batch."""

import json
import os
from argparse import Namespace
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from .._errors import InvalidGraphError, VerificationError
from .._graph import Backend
from .._io import opened, read_with
from .._io.graph6 import numbered_lines, parse_line
from .._io.results import Edits, claim_in, with_edits
from .._options import Options
from .._root import RootGraph
from .._verify import Claim, as_claim, check, kind_of, options_for
from .arguments import options_of
from .batch.records import Record, options_in
from .batch.results import MANY_GRAPHS, checksum_of, ending_of, fault_in_files
from .batch.summary import SUMMARY_NAME, Summary
from .messages import OK, REFUSED, describe_error, say, say_note


def run_verify(arguments: Namespace) -> int:
    if arguments.result is None:
        return _verify_batch(Path(arguments.file), arguments)
    try:
        failures = list(_failures_of_one(arguments))
    except VerificationError as error:
        failures = [str(error)]
    for failure in failures:
        say(f"{arguments.result} is wrong for {arguments.file}: {failure}")
    if failures:
        return REFUSED
    say(f"{arguments.result} is right for {arguments.file}")
    return OK


def _failures_of_one(arguments: Namespace) -> Iterator[str]:
    options = options_of(arguments)
    if arguments.result.endswith(f".{MANY_GRAPHS}"):
        yield from _failures_of_lines(arguments.file, arguments.result, options)
        return
    claim = as_claim(arguments.result)
    if arguments.edits:
        root = claim.root if isinstance(claim, Edits) else claim
        if not isinstance(root, RootGraph):
            raise ValueError("--edits goes with a root")
        claim = with_edits(root, arguments.edits)
    options = options._replace(kind=arguments.kind or kind_of(claim))
    _check_file(arguments.file, claim, options, say_note)


def _check_file(
    path: str,
    claim: Claim,
    options: Options,
    on_note: Callable[[str], None],
) -> None:
    options = options_for(claim, options)
    check(read_with(path, options, on_note), claim, options)


def _verify_batch(out: Path, arguments: Namespace) -> int:
    if not (out / SUMMARY_NAME).is_file():
        raise ValueError(f"{out} is no folder with a {SUMMARY_NAME}; to check one file, give two")
    only_a_backend = Options(backend=arguments.backend, needs_values=False)
    if arguments.kind or options_of(arguments) != only_a_backend:
        raise ValueError("a batch is checked with the options that it ran with; leave them out")
    records = Summary(out / SUMMARY_NAME).records.values()
    with_results = [record for record in records if "result" in record]
    n_wrong = 0
    for record in with_results:
        try:
            failures = list(_failures_of_record(record, out, arguments.backend))
        except (ValueError, OSError, MemoryError) as error:
            failures = [describe_error(error)]
        n_wrong += bool(failures)
        for failure in failures:
            say(f"{record['input']}: {failure}")
    n_right, n_errors = len(with_results) - n_wrong, len(records) - len(with_results)
    say(f"{n_right:,} results are right, {n_wrong:,} are not, and {n_errors:,} inputs have none")
    return REFUSED if n_wrong else OK


def _failures_of_record(record: Record, out: Path, backend: Backend) -> Iterator[str]:
    options = options_in(record)._replace(backend=backend)
    moved = out / str(record.get("path_from_out", record["path"]))
    path = os.fspath(moved) if moved.is_file() else record["path"]
    if "checksum" in record and checksum_of(Path(path)) != record["checksum"]:
        yield "it has changed since its result was written"
    fault = fault_in_files(record, out)
    if fault:
        yield fault
    ending = ending_of(record["result"])
    result = out / record["result"]
    if not ending or not result.is_file():
        return
    if ending == MANY_GRAPHS:
        yield from _failures_of_lines(path, result, options)
        return
    claim = as_claim(result)
    if isinstance(claim, Edits) and "cost" in record:
        price = record.get("remove_cost", 1)
        claim = claim._replace(cost=record["cost"], remove_cost=price and float(price))
    _check_file(path, claim, options, lambda note: None)
    has_root = isinstance(claim, RootGraph | Edits)
    if has_root != (record["status"] == "ok"):
        yield f"its status is {record['status']}, which its result does not bear out"
    if isinstance(claim, RootGraph):
        n_kept = record["n_links"] - record.get("dropped", 0)
        if len(claim.edges) != n_kept:
            yield f"its root has {len(claim.edges):,} links, and its record says {n_kept:,}"


def _failures_of_lines(path: str, result: str | Path, options: Options) -> Iterator[str]:
    """Yield what is wrong for a file of many graphs, each of which has a line of the result."""
    with open(result, "rb") as verdicts, opened(path, options, lambda note: None) as source:
        for number, text in numbered_lines(source):
            try:
                parse = partial(parse_line, number, text, options)
                _check_line(parse, number, verdicts.readline(), options)
            except (ValueError, KeyError, TypeError) as error:
                yield f"line {number}: {error}"
        if verdicts.readline():
            yield "the result has more lines than the input has graphs"


def _check_line(parse: Callable[[], Any], number: int, line: bytes, options: Options) -> None:
    verdict = json.loads(line or "{}")
    if verdict.get("line") != number:
        raise VerificationError("the result has no verdict on it")
    if verdict["status"] == "error":
        try:
            parse()
        except InvalidGraphError:
            return
        raise VerificationError("the result calls it an error, but it can be read")
    claim: Claim
    if "witness" in verdict:
        claim = claim_in(verdict, are_named=False)
    else:
        edges = np.array(verdict["edges"], np.int32).reshape(-1, 2)
        kept = np.array(verdict["vertices"], np.int32) if "vertices" in verdict else None
        claim = root = RootGraph(edges, None, "file", kind=options.kind, _kept=kept)
        if "added" in verdict:
            edits = claim_in(verdict, are_named=False)
            assert isinstance(edits, Edits)
            claim = edits._replace(root=root)
    check(parse(), claim, options)
