import pytest
from support import cli

from ipmbench.kernels.kernel import at, kernel_at
from ipmbench.kernels.spec import parse_kernel
from ipmbench.reproduction.theory import PrintedRow, judge, theory_tables


@pytest.mark.parametrize(
    ("kernel", "about", "printed", "verdict"),
    [
        ("power(q=3)", "large", "n^(2/3)", "agrees"),
        ("power(q=3)", "large", "n", "valid but loose"),
        ("power(q=3)", "large", "sqrt(n)", "below the scheme's"),
        ("power(q=3)", "small", "q^2*sqrt(n)", "agrees"),
        ("coth-power-sr(p=4,q=3)", "large", "n^((p+2)*(q+1)/(2*(p+1)*q))", "valid but loose"),
        ("t-1-log(t)", "signs", "+++++", "differs"),
    ],
)
def test_the_verdict_on_a_row(kernel, about, printed, verdict):
    assert judge(PrintedRow("1", kernel, about, printed, "")).verdict == verdict


def test_el_ghamis_tables_of_theory_need_no_run():
    lines = cli("reproduce", "--table", "2.1", "--table", "2.10", "--summary", "--format", "csv").stdout.splitlines()
    assert lines[1:] == ["El Ghami 2005,2.1,5,4,5: no kernel as printed", "El Ghami 2005,2.10,10,10,"]
    assert len(theory_tables()) == 9


@pytest.mark.parametrize(("kernel", "p"), [("power(q=3)", 1), ("power-growth(p=0.5,q=3)", 0.5)])
def test_the_corrected_rows_of_el_ghamis_table_2_5(kernel, p):
    psi, q, t, beta = kernel_at(parse_kernel(kernel), 1), 3, 1.7, 2.3
    condition_e = at(psi.d2, t) * at(psi.d1, beta * t) - beta * at(psi.d1, t) * at(psi.d2, beta * t)
    assert condition_e == pytest.approx((p + q) * (beta**p - beta**-q) / t ** (q + 1 - p))
