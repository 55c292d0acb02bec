"""Which inputs are done already, though they may have been moved, copied or touched since."""

import os
import re
import shutil
from collections import defaultdict
from contextlib import suppress
from functools import cache, partial
from pathlib import Path

from ..._base.threads import map_ahead
from ..._io.atomic import replacing
from .job import READERS, Job
from .records import Record, as_recorded, options_in, place_of, status_of
from .results import FILE_KEYS, checksum_of, ending_of, facts_of, fault_in_files, result_name
from .summary import Summary

# The release before this one read these as this one does. It differed only for tables.
_READERS_BEFORE = 4
_READ_AS_BEFORE = re.compile(
    "a sparse matrix|Matrix|GraphML|GEXF|GML|Pajek|DIMACS|METIS|.*(graph|sparse)6"
)


def jobs_to_do(jobs: list[Job], summary: Summary) -> list[Job]:
    """Those with no result yet. The summary is brought up to date for the others, and rewritten."""
    out = summary.path.parent
    _follow_moved_folder(summary)
    by_size = defaultdict(list)
    for record in summary.records.values():
        if record.get("checksum") and record.get("fingerprint"):
            by_size[record["fingerprint"][0]].append(record)

    def find(job: Job) -> Record | None:
        with suppress(OSError):
            own = summary.records.get(str(job.path))
            return _record_for(job, own, by_size[job.path.stat().st_size] if by_size else [])
        return None

    found = dict(zip(jobs, map_ahead(find, jobs), strict=True))
    taken_over = _take_over(found, summary)
    to_do = [job for job in jobs if str(job.path) not in taken_over]
    shown = {job.shown for job in to_do}
    paths = {str(job.path) for job in to_do}
    for path, record in list(summary.records.items()):
        is_gone = not os.path.isfile(path)
        # The result of an input that is gone cannot be made again, so it stays, with its record.
        has_result = any((out / name).exists() for name in _files_of(record))
        if path in paths or (is_gone and (record.get("input") in shown or not has_result)):
            _remove(path, summary)
    summary.rewrite()
    return to_do


def _record_for(job: Job, own: Record | None, of_its_size: list[Record]) -> Record | None:
    """A record of the same content and options whose files are sound: its own, or any other."""
    if not job.path.is_file():
        return None
    checksum = cache(partial(checksum_of, job.path))
    status = status_of(job.path)
    for record in [own, *of_its_size] if own else of_its_size:
        is_untouched = record is own and (record.get("fingerprint") or [])[:3] == status
        # The time of the last change cannot be set back, but Windows does not keep it.
        is_same = is_untouched and (os.name == "posix" or "checksum" not in record)
        if not is_same and ("checksum" not in record or record["checksum"] != checksum()):
            continue
        is_read_alike = record is own or _suffixes(record["path"]) == _suffixes(job.path)
        if is_read_alike and _is_current(record, job) and not fault_in_files(record, job.out):
            return record | {"checksum": record.get("checksum") or checksum()}
    return None


def _suffixes(path: str | Path) -> list[str]:
    """Those that may decide a file's format."""
    return [suffix.lower() for suffix in Path(path).suffixes[-2:] if suffix[1:2].isalpha()]


def _is_current(record: Record, job: Job) -> bool:
    if not record.get("fingerprint"):  # it failed for a reason other than its content
        return False
    if record.get("readers") == _READERS_BEFORE:
        is_read_alike = bool(_READ_AS_BEFORE.match(record.get("read", {}).get("format", "")))
    else:
        is_read_alike = record.get("readers") == READERS
    return is_read_alike and as_recorded(options_in(record)) == as_recorded(job.options)


def _follow_moved_folder(summary: Summary) -> None:
    """Point the records at their inputs, if those were moved or copied with the results."""
    out = summary.path.parent
    for path, record in list(summary.records.items()):
        here = os.path.realpath(out / record.get("path_from_out", path))
        if here != path and here not in summary.records and os.path.isfile(here):
            with suppress(OSError):
                summary.records[here] = _for_input(record, Path(here), out, keeps_files=False)
                del summary.records[path]


def _take_over(found: dict[Job, Record | None], summary: Summary) -> set[str]:
    """Make each record that was found the job's own. Return the paths of those jobs."""
    out = summary.path.parent
    before = dict(summary.records)
    done = set()
    overwritten = set()
    for job, record in found.items():
        path = str(job.path)
        if record is None or record["path"] in overwritten:
            continue
        with suppress(OSError):
            source = record["path"]
            if source != path:
                overwritten.add(path)
                if path in summary.records:
                    _remove(path, summary)
                is_copy = os.path.isfile(source)
                record = _for_input(record, job.path, out, keeps_files=is_copy)
                if not is_copy:
                    summary.records.pop(source, None)
            for key in FILE_KEYS:
                if key in record and f"{key}_checksum" not in before.get(source, {}):
                    record |= facts_of(key, out / record[key])
            summary.records[path] = record | job.identity()
            done.add(path)
    return done


def _for_input(record: Record, path: Path, out: Path, keeps_files: bool) -> Record:
    """The record for the same content at another path, with its files under that one's names."""
    moved = record | place_of(path, out)
    if "message" in record:
        moved["message"] = record["message"].replace(record["path"], str(path))
    for key in FILE_KEYS:
        ending = ending_of(record.get(key))
        if not ending:
            continue
        old, new = out / record[key], out / result_name(path, ending)
        moved[key] = new.name
        if keeps_files:
            new.unlink(missing_ok=True)  # which might be a link that leads elsewhere
            with old.open("rb") as original, replacing(new) as copy:
                shutil.copyfileobj(original, copy)
        elif os.path.lexists(old):
            old.replace(new)
    return moved


def _files_of(record: Record) -> list[str]:
    """The names of the files that a record lists.

    Only names that a batch would have given count, since a summary may have been edited.
    """
    names = []
    for key in FILE_KEYS:
        ending = ending_of(record.get(key))
        if ending and record[key] == result_name(Path(record["path"]), ending):
            names.append(record[key])
    return names


def _remove(path: str, summary: Summary) -> None:
    for name in _files_of(summary.records.pop(path)):
        (summary.path.parent / name).unlink(missing_ok=True)
