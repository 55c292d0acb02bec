"""Keeping names in CSV as text when a spreadsheet opens it."""

import re

# Heads a line graph's CSV if a name was guarded. A root's CSV is known by its header.
GUARD_NOTICE = "# An apostrophe before a name keeps spreadsheets from running it.\n"
# Heads one with a name that a reader would otherwise doubt, such as an empty one.
EXACT_NOTICE = "# Each name is exactly as quoted.\n"

# Names that already start with apostrophes get one more too, so that `unguard` is exact.
_FORMULA = re.compile(r"'*+\s*+[=+\-@]|'*+[\t\r]")
_NEGATIVE_INTEGER = re.compile(r"-[1-9][0-9]*")


def guard(name: str) -> str:
    if _FORMULA.match(name) and not _NEGATIVE_INTEGER.fullmatch(name):
        return f"'{name}"
    return name


def unguard(cell: str) -> str:
    if cell.startswith("'") and guard(cell[1:]) == cell:
        return cell[1:]
    return cell
