"""The one rule for a job that met a mishap: it is tried once more, alone."""

from collections.abc import Callable, Iterator

from .job import Ended, Job
from .records import Record

Runner = Callable[[list[Job]], Iterator[tuple[Job, Ended]]]


def with_second_tries(run: Runner, jobs: list[Job]) -> Iterator[Record]:
    """A record for each job. The second tries come last, when nothing else takes any memory."""
    unlucky = []
    for job, ended in run(jobs):
        if ended.mishap:
            unlucky.append(job)
        else:
            yield ended.record
    for job in unlucky:
        for _, ended in run([job]):
            yield ended.record
