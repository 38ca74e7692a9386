import numpy as np
import pytest
from scipy import linalg, sparse

from ipmbench import InputError
from ipmbench.formulas import matrices
from ipmbench.formulas.matrix_functions import Workspace

B = np.array([[1.0, 2], [3, 4]])


def value(text):
    return matrices.evaluate(text, {"m": np.array([[3.0]]), "B": B}.get, Workspace())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("[1 -2]", [[1, -2]]),
        ("[1 - 2, 1-2 +3]", [[-1, -1, 3]]),
        ("[m (2) -m']", [[3, 2, -3]]),
        ("[1, 2 % a remark\n 3 ...\n 4;]", B),
        ("[B -B'; zeros(1,2) ones(1, 2)]", [[1, 2, -1, -3], [3, 4, -2, -4], [0, 0, 1, 1]]),
        ("[1:m 5:-2:1, []]", [[1, 2, 3, 5, 3, 1]]),
        ("0:0.1:0.3", [[0, 0.1, 0.2, 0.3]]),
        ("-2^2 + 2^-1 + 2^3^2", [[60.5]]),
        ("B*B - B.*B + B^2 / 2 + 1./B", B @ B * 1.5 - B * B + 1 / B),
        ("2.^(1:m)", [[2, 4, 8]]),
        ("eye(2) + 1", [[2, 1], [1, 2]]),
        ("eye(2,3).*[1 2 3] - eye(2,3)/2", [[0.5, 0, 0], [0, 1.5, 0]]),
        ("(1:2)' + (1:2)", [[2, 3], [3, 4]]),
        ("diag([1 2], -1) + diag(1:m)", np.diag([1, 2], -1) + np.diag([1, 2, 3])),
        ("diag(B)", [[1], [4]]),
        ("triu(B, 1) - tril(B)", [[-1, 2], [-3, -4]]),
        ("toeplitz([4 -1 0])", linalg.toeplitz([4, -1, 0])),
        ("toeplitz([1 2], [1 5 6])", linalg.toeplitz([1, 2], [1, 5, 6])),
        ("kron(B, eye(2))", np.kron(B, np.eye(2))),
        ("blkdiag(B, repmat(7, 1, 2))", linalg.block_diag(B, [[7, 7]])),
        ("sparse([1 2], 2, 5, 2, 2)", [[0, 5], [0, 5]]),
        ("sqrt(4*eye(2)) + exp(zeros(2))", [[3, 1], [1, 3]]),
    ],
)
def test_as_matlab_reads_it(text, expected):
    assert Workspace().dense(value(text)) == pytest.approx(np.array(expected, float))


@pytest.mark.parametrize(
    "text",
    [
        "[eye(1e5) -eye(1e5)]'",
        "toeplitz([4 -1 zeros(1, 1e5)])^2",
        "kron(eye(1e5), B)/2",
        "diag(1:1e5) - triu(eye(1e5))",
    ],
)
def test_sparse_stays_sparse(text):
    assert (sparse.issparse(found := value(text)), found.nnz < 1e6) == (True, True)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[1 2; 3]", "1 by 2 cannot stand above one of 1 by 1"),
        ("B*[1 2]", "cannot multiply"),
        ("B + (1:3)", "does not fit"),
        ("eyes(3)", "did you mean 'eye'"),
        ("__import__('os')", "not allowed"),
        ("[2m]", "written with"),
        ("eye(2.5)", "whole number"),
        ("kron(B)", "does not take 1"),
        *(
            (text, "limit")
            for text in ("ones(1e5)", "eye(1e12)", "1:1e300", "eye(1e5)+1", "ones(1e5,1)*ones(1,1e5)", "(" * 99)
        ),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(InputError, match=cause):
        value(text)
