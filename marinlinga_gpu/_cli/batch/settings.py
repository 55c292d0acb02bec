"""All that decides a batch's results, and its form in a record."""

import json
import math
from argparse import Namespace
from ast import literal_eval
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any

from ..._graph import K3, Method
from ..._io.options import Options
from ..arguments import reading_options
from ..ways_on import REPAIR, WayOn, chosen_way_on

Record = dict[str, Any]

# The order in which a fingerprint listed them, before records had them by name.
_OLD_READING = "format", "drop_loops", "undirected", "header", "encoding", "variable"
_OLD_ORDER = "k3", "method", *_OLD_READING, "columns", "kind", "probabilities"


@dataclass(frozen=True)
class Settings:
    """The backend is none of them, since all backends agree."""

    reading: Options = field(default_factory=Options)
    way_on: WayOn = field(default_factory=WayOn)
    k3: K3 = "star"
    method: Method = "sweep"
    to: str = "csv"

    @classmethod
    def of_arguments(cls, arguments: Namespace) -> "Settings":
        reading, way_on = reading_options(arguments), chosen_way_on(arguments)
        return cls(reading, way_on, arguments.k3, arguments.method, arguments.to)

    @classmethod
    def of_record(cls, record: Record) -> "Settings":
        """Those that a record of any release was made with."""
        named = record.get("options") or _named_by_fingerprint(record["fingerprint"])
        reading = Options(**_among(named, Options))
        if reading.columns:
            reading = replace(reading, columns=tuple(reading.columns))
        way_on = WayOn(**_among(named, WayOn))
        if way_on.remove_cost == "inf":  # type: ignore[comparison-overlap]
            way_on = replace(way_on, remove_cost=math.inf)
        reading = replace(reading, needs_values=way_on.way_on == REPAIR)
        return cls(reading, way_on, **_among(named, cls, "reading", "way_on"))

    def by_name(self) -> Record:
        """Every field, and every field of those, as JSON holds it."""
        named = asdict(self)
        named = named.pop("reading") | named.pop("way_on") | named
        del named["needs_values"]  # which follows from the others
        if named["remove_cost"] == math.inf:
            named["remove_cost"] = "inf"
        return json.loads(json.dumps(named))


def _among(named: Record, record_type: Any, *left_out: str) -> Record:
    wanted = {own.name for own in fields(record_type)} - set(left_out)
    return {name: value for name, value in named.items() if name in wanted}


def _named_by_fingerprint(fingerprint: list[Any]) -> Record:
    """The options in the fingerprint of an earlier release, after its size and two times."""
    first, *rest = fingerprint[3:]
    if not first.startswith("["):  # each option, and then those that were added as name=value
        named = dict(zip(("k3", *_OLD_READING), [first, *rest], strict=False))
        named |= dict(item.split("=", 1) for item in rest[len(_OLD_READING) :])
        named["columns"] = literal_eval(named.get("columns", "None"))
        return named
    values = json.loads(first)
    named = dict(zip(_OLD_ORDER, values, strict=False))
    if len(values) > len(_OLD_ORDER):
        *_, named["way_on"], named["remove_cost"], _ = values
    elif rest:
        (named["way_on"],) = rest
    return named
