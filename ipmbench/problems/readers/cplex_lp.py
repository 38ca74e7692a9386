"""CPLEX's .lp format, which HiGHS reads for us."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from ipmbench.common.errors import InputError, Place, missing_extra, warn
from ipmbench.problems.arrays import with_quadratic
from ipmbench.problems.model import LinearProblem


def read_lp(text: str, name: str, source: str) -> LinearProblem:
    try:
        import highspy
    except ImportError:
        raise missing_extra("a file in CPLEX's LP format", "peers") from None
    highs: Any = highspy.Highs()
    for option, value in {"output_flag": False, "small_matrix_value": 1e-12, "large_matrix_value": 1e30}.items():
        highs.setOptionValue(option, value)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.lp").write_text(text, encoding="utf-8")
        status = highs.readModel(str(Path(folder, "model.lp")))
    model = highs.getModel()
    lp = model.lp_
    if status == highspy.HighsStatus.kError or not lp.num_col_:
        raise InputError("HiGHS cannot read this as CPLEX's LP format, and names no line; export the model as MPS")
    if kinds := set(lp.integrality_) - {highspy.HighsVarType.kContinuous}:
        if kinds != {highspy.HighsVarType.kInteger}:
            raise InputError("semi-continuous variables are not part of a linear program")
        warn("integer variables are relaxed: the LP relaxation is solved", Place(source))
    a = sparse.csc_array(
        (lp.a_matrix_.value_, lp.a_matrix_.index_, lp.a_matrix_.start_), (lp.num_row_, lp.num_col_), float
    )
    c, *sides = (np.array(v, float) for v in (lp.col_cost_, lp.row_lower_, lp.row_upper_, lp.col_lower_, lp.col_upper_))
    if not (np.isfinite(c).all() and np.isfinite(a.data).all()):
        raise InputError("a coefficient is infinite, or no number")
    row_lower, row_upper, lower, upper = sides
    maximise = lp.sense_ == highspy.ObjSense.kMaximize
    problem = LinearProblem(name, c, a.tocsr(), row_lower, row_upper, lower, upper, float(lp.offset_), maximise)
    if not (hessian := model.hessian_).dim_:
        return problem
    triangle = sparse.csc_array((hessian.value_, hessian.index_, hessian.start_), (len(c), len(c)), float)
    return with_quadratic(problem, triangle + sparse.tril(triangle, -1).T)
