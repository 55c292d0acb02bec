"""Each option is checked where it comes in, by every function that takes it."""

import inspect
from concurrent.futures import ThreadPoolExecutor

import pytest

import marinlinga_gpu as mg

EDGE = [[0, 1], [1, 0]]
FIRST_ARGUMENTS = {
    "invert_many": [[EDGE]],
    "verify": [EDGE, [[0, 1], [1, 2]]],
    "write": ["never.mtx", EDGE],
}
FUNCTIONS = [name for name in mg.__all__ if inspect.isfunction(getattr(mg, name))]
CHOICES = [
    (name, option)
    for name in FUNCTIONS
    for option in inspect.signature(getattr(mg, name)).parameters
    if option in ("kind", "backend", "k3", "method")
]


@pytest.mark.parametrize(("name", "option"), CHOICES)
@pytest.mark.parametrize("value", ["other", ["simple"], ""])
def test_an_unknown_choice_is_refused(name, option, value):
    with pytest.raises(ValueError, match=f"unknown {option} .*; choose from"):
        getattr(mg, name)(*FIRST_ARGUMENTS.get(name, [EDGE]), **{option: value})


@pytest.mark.parametrize("limit", [0, -1])
def test_a_limit_below_one_is_never_passed_over(limit):
    fault = f"max_pending must be at least 1, not {limit}"
    with ThreadPoolExecutor(1) as pool, pytest.raises(ValueError, match=fault):
        mg.invert_many([EDGE], executor=pool, max_pending=limit)
    with pytest.warns(UserWarning, match=fault):
        (root,) = mg.invert_many([EDGE], max_pending=limit)
    assert root.n_nodes == 3
