"""The sequential part of the array form, which runs on the host whichever backend does the rest."""

import numpy as np

from .._graph import HostArray


def sweep_compacted(opened: HostArray) -> HostArray:
    """Hand out node numbers in label order, in one streaming pass.

    From how many nodes each label opens, this gives how many there are once it has done so.
    """
    return np.cumsum(opened, dtype=np.int32)
