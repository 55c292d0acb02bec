"""`marinlinga batch`: finds the inputs, hands out those that are not done, and keeps the record."""

import os
from argparse import Namespace
from collections.abc import Iterable
from functools import partial
from pathlib import Path

from filelock import FileLock, Timeout
from tqdm import tqdm

from ..._backends.choice import load_engine, resolve_name
from ..._io.atomic import PARTIAL_PATTERN
from ..arguments import options_of
from ..messages import FAILED, OK, REFUSED
from .cluster import run_on_dask
from .inputs import find_inputs
from .job import Job
from .resume import jobs_to_do
from .summary import SUMMARY_NAME, Summary, say_outcome
from .workers import run_locally

_WORK_PER_BYTE = 100  # a file may be compressed, or hold a graph in each few bytes


def run_batch(arguments: Namespace) -> int:
    options = options_of(arguments)
    out = Path(os.path.realpath(arguments.out))
    inputs = find_inputs(arguments.inputs, out, arguments.include, arguments.exclude)
    backend = resolve_name(options.backend, work=partial(_work_in, inputs))
    if backend == "cupy" and not arguments.scheduler:
        load_engine(backend)
    options = options._replace(backend=backend)
    jobs = [Job(str(shown), path, out, options) for path, shown in inputs.items()]
    out.mkdir(parents=True, exist_ok=True)
    try:
        with FileLock(out / ".marinlinga.lock", timeout=0):
            return _run_jobs(jobs, out, arguments)
    except Timeout:
        raise ValueError(f"another batch is writing to {arguments.out}") from None


def _run_jobs(jobs: list[Job], out: Path, arguments: Namespace) -> int:
    _remove_partial_files(out)
    summary = Summary(out / SUMMARY_NAME)
    to_do = jobs_to_do(jobs, summary)
    if arguments.scheduler:
        records = run_on_dask(to_do, arguments.scheduler)
    else:
        records = run_locally(to_do, arguments.jobs)
    done = len(jobs) - len(to_do)
    for record in tqdm(records, total=len(jobs), initial=done, unit="file", disable=None):
        summary.append(record)
    _remove_partial_files(out)
    summary.rewrite(order=jobs)

    own_records = [summary.records[str(job.path)] for job in jobs]
    say_outcome(own_records, done, arguments.out / SUMMARY_NAME)
    statuses = {record["status"] for record in own_records}
    if "error" in statuses:
        return FAILED
    if "not_line_graph" in statuses:
        return REFUSED
    return OK


def _work_in(paths: Iterable[Path]) -> int:
    return sum(_WORK_PER_BYTE * os.path.getsize(path) for path in paths if os.path.isfile(path))


def _remove_partial_files(out: Path) -> None:
    """A process that is killed cannot clear up after itself."""
    for leftover in out.glob(PARTIAL_PATTERN):
        leftover.unlink(missing_ok=True)
