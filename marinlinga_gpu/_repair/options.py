"""What the caller asks of a repair."""

from dataclasses import dataclass

from .prices import Price


@dataclass(frozen=True, kw_only=True)
class RepairOptions:
    """The arguments of `repair`."""

    remove_cost: Price = 1
    probabilities: bool = False
    scores: bool = False
    confidence: bool = False
    prove: bool = True
