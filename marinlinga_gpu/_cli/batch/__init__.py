"""`marinlinga batch`: finds the inputs, hands out those that are not done, and keeps the record."""

import os
from argparse import Namespace
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from filelock import FileLock, Timeout
from tqdm import tqdm

from ..._backends import load_backend, resolve_name
from ..._io.atomic import PARTIAL_PATTERN
from .. import FAILED, OK, REFUSED
from ..arguments import reading_options
from ..messages import say
from .job import RESULT_NAME, Job
from .summary import SUMMARY_NAME, Summary
from .workers import run_locally, run_on_dask


def run(arguments: Namespace) -> int:
    backend = resolve_name(arguments.backend)
    if backend == "cupy" and not arguments.scheduler:
        load_backend(backend)
    out = arguments.out.resolve()
    jobs = [
        Job(
            str(shown),
            path,
            out,
            backend,
            arguments.k3,
            reading_options(arguments),
            arguments.method,
        )
        for path, shown in _find_inputs(arguments.inputs, out).items()
    ]
    out.mkdir(parents=True, exist_ok=True)
    try:
        with FileLock(out / ".marinlinga.lock", timeout=0):
            return _run_jobs(jobs, out, arguments)
    except Timeout:
        raise ValueError(f"another batch is writing to {arguments.out}") from None


def _run_jobs(jobs: list[Job], out: Path, arguments: Namespace) -> int:
    _remove_partial_files(out)
    summary = Summary(out / SUMMARY_NAME)
    to_do = [job for job in jobs if not job.is_done(summary.records.get(str(job.path)))]
    summary.forget(to_do)
    if arguments.scheduler:
        records = run_on_dask(to_do, arguments.scheduler)
    else:
        records = run_locally(to_do, arguments.jobs)
    done = len(jobs) - len(to_do)
    for record in tqdm(records, total=len(jobs), initial=done, unit="file", disable=None):
        summary.append(record)
    _remove_partial_files(out)
    summary.rewrite(order=jobs)

    counts = Counter(summary.records[str(job.path)]["status"] for job in jobs)
    say(
        f"{counts['ok']} ok, {counts['not_line_graph']} not line graphs, {counts['error']} errors "
        f"({done} of {len(jobs)} were done already); see {arguments.out / SUMMARY_NAME}"
    )
    return FAILED if counts["error"] else REFUSED if counts["not_line_graph"] else OK


def _remove_partial_files(out: Path) -> None:
    """A process that is killed cannot clear up after itself."""
    for leftover in out.glob(PARTIAL_PATTERN):
        leftover.unlink(missing_ok=True)


def _find_inputs(given: list[Path], out: Path) -> dict[Path, Path]:
    """Each input once: its real path, and the path by which it was reached."""

    def is_our_own(path: Path) -> bool:
        is_result = path.name == SUMMARY_NAME or bool(RESULT_NAME.fullmatch(path.name))
        return path.parent == out and is_result

    inputs: dict[Path, Path] = {}
    for top in given:
        if is_our_own(top.resolve()):
            raise ValueError(f"{top} is an input, but the batch may overwrite it; change --out")
        for path in _files_under(top, out) if top.is_dir() else [top]:
            if not is_our_own(real := path.resolve()):
                inputs.setdefault(real, path)
    if not inputs:
        raise ValueError(f"there are no files in {', '.join(map(str, given))}")
    return inputs


def _files_under(top: Path, out: Path) -> Iterator[Path]:
    def refuse(error: OSError) -> None:
        raise error

    for folder, folders, files in os.walk(top, onerror=refuse):
        visible = (name for name in folders if not name.startswith("."))
        folders[:] = sorted(name for name in visible if Path(folder, name).resolve() != out)
        yield from (Path(folder, name) for name in sorted(files) if not name.startswith("."))
