"""Pictures of relabelings, roots, refusals, repairs and misfits. They need the `plot` extra."""

from ._drawing.misfits import plot_misfits
from ._drawing.relabeling import plot_relabeling
from ._drawing.repair import plot_repair
from ._drawing.root import plot_root
from ._drawing.witness import plot_witness

__all__ = ["plot_misfits", "plot_relabeling", "plot_repair", "plot_root", "plot_witness"]
