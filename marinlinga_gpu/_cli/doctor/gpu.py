"""Putting the samples on a GPU."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array

from ..._base.device import load_cupy, with_cusparse
from ..._errors import BackendUnavailableError


def on_gpu(matrix: Any) -> Any:
    if isinstance(matrix, np.ndarray):
        return load_cupy().asarray(matrix)
    with with_cusparse() as sparse:
        return sparse.csr_array(matrix)


def why_no_cusparse() -> str | None:
    try:
        on_gpu(csr_array(np.ones((1, 1))))
    except BackendUnavailableError as error:
        return str(error)
    return None
