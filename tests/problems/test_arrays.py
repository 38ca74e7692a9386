import numpy as np
import pytest
from scipy.optimize import linprog

from ipmbench import InputError, linear_program, solve

ROWS = {"c": [-1, 1], "A_ub": [[1, 1], [1, 0]], "b_ub": [8, 1e30]}


@pytest.mark.parametrize(
    "bounds",
    [None, [], [[]], [[0], [5]], [[-1, 5]], (1, None), [(0, 1), (2, 3)], np.array([-1, np.inf]), 3, [3], [[0, 1, 2]]],
    ids=str,
)
def test_bounds_are_read_as_linprog_reads_them(bounds):
    try:
        expected = linprog(**ROWS, bounds=bounds).fun
    except ValueError:
        with pytest.raises(InputError, match="bounds"):
            linear_program(**ROWS, bounds=bounds)
    else:
        assert solve(linear_program(**ROWS, bounds=bounds)).objective == pytest.approx(expected)


def test_a_huge_right_hand_side_is_no_limit():
    assert solve(linear_program([-1], A_ub=[[1]], b_ub=[1e30])).status == "unbounded"
