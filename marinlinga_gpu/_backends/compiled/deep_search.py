"""The compiled host loop to which the cupy backend hands a deep, narrow search."""

from .. import host_steps
from .jit import compiled

finish_search = compiled(host_steps.finish_search)
