"""Charts of the results."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from .peers import PEERS
from .timing import Row

_BLUE, _RED = "#1f77b4", "#d62728"
_REAL_NAMES = {"USAir97.net": "US airports", "out.opsahl-powergrid": "US power grid"}


def draw_all(results: dict[str, list[Row]], folder: Path) -> None:
    for section, rows in results.items():
        if draw := _CHARTS.get(section):
            figure = Figure((8.5, 4.2), layout="constrained")
            draw(figure, rows)
            figure.savefig(folder / f"{section}.png", dpi=110)


def _ratios(figure: Figure, all_rows: list[Row]) -> None:
    rows = [row for row in all_rows if "ratio" in row][::-1]
    ax, places = figure.subplots(), np.arange(len(rows))
    ratio, low, high = (
        np.array([row[key] for row in rows]) for key in ("ratio", "lowest", "highest")
    )
    ax.barh(
        places, ratio, 0.6, xerr=[ratio - low, high - ratio], color=_BLUE, label="median and range"
    )
    if all(targets := [row["at_most"] for row in rows]):
        ax.scatter(targets, places, 350, _RED, marker="|", label="target", zorder=3)
    ax.set_yticks(
        places, [f"{row['name']}\nagainst {row['yardstick']}" for row in rows], fontsize=8
    )
    ax.set_xlabel("time of invert, in times the yardstick (less is better)")
    ax.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside upper right", ncols=2, frameon=False, markerscale=0.6)


def _peers(figure: Figure, rows: list[Row]) -> None:
    ax, width = figure.subplots(), 0.85 / len(PEERS)
    for column, peer in enumerate(PEERS):
        places = np.arange(len(rows)) + (column - (len(PEERS) - 1) / 2) * width
        times = [row[peer] if isinstance(row[peer], float) else np.nan for row in rows]
        ax.bar(places, times, width, color=f"C{column}", label=peer, log=True)
        for place, row in zip(places, rows, strict=True):
            if isinstance(row[peer], str):
                ax.text(
                    place,
                    0.98,
                    row[peer],
                    transform=ax.get_xaxis_transform(),
                    rotation=90,
                    ha="center",
                    va="top",
                    fontsize=8,
                    color=f"C{column}",
                )
    ax.set_xticks(
        range(len(rows)), [f"{row['name']}\n{row['links']:,} links" for row in rows], fontsize=8
    )
    ax.set(ylabel="seconds (log scale)", xlim=(-0.5, len(rows) - 0.5))
    ax.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside upper center", ncols=len(PEERS), frameon=False, fontsize=8)


def _differences(figure: Figure, rows: list[Row]) -> None:
    sizes = sorted({row["N"] for row in rows})
    for ax, nodes in zip(figure.subplots(1, len(sizes), squeeze=False)[0], sizes, strict=True):
        cells = [row for row in rows if row["N"] == nodes]
        samples, densities = [row["differences_ms"] for row in cells], [row["p"] for row in cells]
        ax.boxplot(samples, positions=densities, widths=0.06, showfliers=False, manage_ticks=False)
        ax.axhline(0, color=_RED, linewidth=0.8)
        ax.set(title=f"N = {nodes}", xlabel="p")
    figure.supylabel("Roussopoulos less MARINLINGA, ms", fontsize=10)


def _recovery(figure: Figure, rows: list[Row]) -> None:
    names = list(dict.fromkeys(row["name"] for row in rows))
    noises = list(dict.fromkeys(row["noise"] for row in rows))
    panels = figure.subplots(1, len(names), squeeze=False, sharey=True)[0]
    for ax, name in zip(panels, names, strict=True):
        for price, colour in ("auto", _BLUE), ("1", _RED):
            for noise, style in zip(noises, ["o-", "o--"], strict=True):
                own = [row for row in rows if (row["name"], row["noise"]) == (name, noise)]
                shares = [100 * row["share"] for row in own]
                rights = [100 * row[price] for row in own]
                label = f"remove_cost={price}; {noise}"
                ax.plot(shares, rights, style, color=colour, markersize=3, label=label)
        ax.set_title(_REAL_NAMES.get(name, name.capitalize()), fontsize=9)
        ax.set(xlabel="missing adjacencies, %", ylim=(0, 102))
        ax.spines[["top", "right"]].set_visible(False)
    panels[0].set_ylabel("links that come back right, %")
    legend = panels[0].get_legend_handles_labels()
    figure.legend(*legend, loc="outside lower center", ncols=2, frameon=False, fontsize=9)


def _confidence(figure: Figure, rows: list[Row]) -> None:
    figure.set_size_inches(6.5, 5.5)
    ax = figure.subplots()
    ax.plot([0, 1], [0, 1], color="#b9b9b9", linestyle="--", label="as stated")
    for row in rows:
        if "calibration" in row:
            root, _, noise = row["name"].partition(";")
            label = f"{_REAL_NAMES.get(root, 'Random')};{noise}"
            ax.plot(*np.transpose(row["calibration"]), "o-", markersize=4, label=label)
    ax.set(xlabel="stated confidence", ylabel="share of the links that are right")
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(frameon=False, fontsize=9, loc="upper left")


_CHARTS: dict[str, Callable[[Figure, list[Row]], None]] = {
    "large": _ratios,
    "refusals": _ratios,
    "recovery": _recovery,
    "confidence": _confidence,
    "peers": _peers,
    "paper": _differences,
}
