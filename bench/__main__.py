"""`python -m bench`: prints each result, and writes them all as JSON and charts."""

import argparse
import json
import platform
from collections.abc import Callable, Iterator, Sequence
from dataclasses import fields
from importlib import metadata
from pathlib import Path

import marinlinga_gpu as mg
from marinlinga_gpu._backends.choice import BACKEND_NAMES, load_engine
from marinlinga_gpu._base.machine import thread_count
from marinlinga_gpu._io.atomic import replacing

from . import (
    charts,
    checks,
    command,
    files,
    forms,
    gpu,
    gpu_costs,
    hostile,
    kinds,
    mapped,
    methods,
    packs,
    paper_experiment,
    peers,
    recovery,
    release,
    repairs,
    scaling,
    speed,
    subgraphs,
    trust,
    users,
    whole_way,
)
from .timing import Row, Settings, describe

SECTIONS: dict[str, Callable[[Settings], Iterator[Row]]] = {
    "whole-way": whole_way.files_to_roots,
    "whole-way-10x": whole_way.ten_times_the_size,
    "lists": whole_way.lists_to_roots,
    "batch": whole_way.batches,
    "large": speed.large_inputs,
    "forms": forms.as_brought,
    "methods": methods.local_against_sweep,
    "verify": checks.verify_against_invert,
    "kinds": kinds.inverse,
    "forward": kinds.forward,
    "triplets": users.triplets,
    "pauli": users.pauli_terms,
    "packs": packs.against_a_loop,
    "subgraphs": subgraphs.keep_and_split,
    "repair-quality": repairs.quality,
    "repair-speed": repairs.speed,
    "repair-auto": repairs.choosing,
    "lopsided": recovery.under_lopsided_noise,
    "recovery": recovery.as_noise_grows,
    "scores": trust.from_scores,
    "confidence": trust.confidence,
    "repair-small": trust.small_graphs,
    "repair-proof": trust.costs,
    "networkx": speed.against_networkx,
    "refusals": speed.refusals,
    "growth": scaling.growth,
    "command": command.start_and_read,
    "files": files.read_and_write,
    "hostile": hostile.growth,
    "peers": peers.race,
    "paper": paper_experiment.race,
    "release": release.against_a_commit,
    "billion": scaling.billion,
    "mapped": mapped.past_memory,
    "gpu": gpu.phases,
    "gpu-costs": gpu_costs.counts,
}
_ON_REQUEST = "whole-way-10x", "release", "billion", "mapped", "gpu", "gpu-costs"


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m bench", description=__doc__)
    add = parser.add_argument
    add("--only", nargs="+", choices=SECTIONS, help=f"default: all but {', '.join(_ON_REQUEST)}")
    add("--backend", choices=BACKEND_NAMES, default="numba", help="cupy runs the gpu section")
    add("--quick", action="store_true", help="tiny inputs: checks results; times mean nothing")
    add("--samples", type=int, default=100, help="graphs per cell of the paper's experiment")
    add("--time-limit", type=float, default=20, help="seconds for each peer on each input")
    add("--out", type=Path, default=Path("bench-results"), help="folder for JSON and charts")
    add("--networks", metavar="DIR", type=Path, help="graph files to use as real roots")
    add("--commit", default=Settings.commit, help="what the release section compares with")
    arguments = parser.parse_args(argv)
    if arguments.networks and not arguments.networks.is_dir():
        parser.error(f"there is no folder {arguments.networks}")
    settings = Settings(**{field.name: vars(arguments)[field.name] for field in fields(Settings)})
    usual = [name for name in SECTIONS if name not in _ON_REQUEST]
    sections = arguments.only or (["gpu"] if settings.backend == "cupy" else usual)
    try:
        machine = _describe_machine(settings.backend == "cupy" or "gpu" in sections)
    except mg.BackendUnavailableError as error:
        parser.error(str(error))
    print(machine, "(quick: the times mean nothing)" if settings.quick else "")

    results: dict[str, list[Row]] = {}
    arguments.out.mkdir(parents=True, exist_ok=True)
    for section in sections:
        print(f"\n[{section}]")
        for row in SECTIONS[section](settings):
            results.setdefault(section, []).append(row)
            print(describe(row), flush=True)
        with replacing(arguments.out / "results.json") as stream:
            document = {"machine": machine, "settings": vars(settings), "results": results}
            stream.write(json.dumps(document, indent=1, default=str).encode())
    charts.draw_all(results, arguments.out)
    print(f"\nwrote {arguments.out}")


def _describe_machine(with_gpu: bool) -> dict[str, object]:
    machine: dict[str, object] = {"platform": platform.platform(), "threads": thread_count()}
    machine |= {name: metadata.version(name) for name in ("numpy", "scipy", "numba", "networkx")}
    if with_gpu:
        load_engine("cupy")
        import cupy

        machine["gpu"] = cupy.cuda.runtime.getDeviceProperties(cupy.cuda.Device().id)[
            "name"
        ].decode()
    return machine


if __name__ == "__main__":
    main()
