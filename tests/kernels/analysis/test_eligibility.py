import pytest

from ipmbench.kernels.analysis.eligibility import examine
from ipmbench.kernels.analysis.lookalikes import lookalikes
from ipmbench.kernels.analysis.proofs import proves_positive
from ipmbench.kernels.catalogue import CATALOGUE
from ipmbench.kernels.derivatives import derivative
from ipmbench.kernels.spec import own_kernel, parse_kernel


def examined(text):
    return examine(parse_kernel(text), 100)


@pytest.mark.parametrize(
    ("text", "signs"),
    [
        ("(t^2-1)/2 + (exp(-(t-1))-1)", "-++++"),
        ("(t^2-1)/2 + (exp(-3*(t-1))-1)/3", "-++++"),
        ("t - 1 - log(t)", "+-+++"),
        ("t^3 + t^-3 - 2", "++-++"),
        ("8*t^2 - 11*t + 1 + 2/sqrt(t) - 4*log(t)", "+++-+"),
    ],
)
def test_el_ghamis_table_2_1(text, signs):
    found = examined(text)
    assert found.is_kernel
    assert "".join("+" if finding.holds else "-" for finding in found.conditions.values()) == signs
    assert all(finding.holds or finding.witness for finding in found.conditions.values())


@pytest.mark.parametrize("name", CATALOGUE)
def test_the_catalogue_states_what_the_check_finds(name):
    found = examine(parse_kernel(name), 100, prove=False)
    assert found.is_kernel
    assert found.failed == CATALOGUE[name].fails
    assert found.is_eligible == (not found.failed)
    assert found.properties["barrier"].holds == (name != "finite")


@pytest.mark.parametrize(
    ("misprint", "cause"),
    [
        ("(t+2)*(t-1)/2 - log(t)", "psi'(1) is 0.5"),  # El Ghami, Table 2.1, row 5
        ("(t^2-1)/2 + (exp(2*(1/t-1))-2)/2", "psi(1) is -0.5"),  # Cai, row 7
        ("(t^2-1)/2 + (e-1)/e*(((e-1)/(exp(t)-1))^2-1)", "psi'(1) is -1"),  # Guerdouh, Table 2.2
        ("(t^2-1)/4 - integral(sinh(1)/sinh(x), x, 1, t)", "psi'(1) is -0.5"),  # Guerdouh, Table 1.22
        # Guerdouh, Table 1.1
        ("(1+2*coth(1))/(2*sinh(1)^2)*(t^2-1) + coth(t)^2 - coth(1)^2 - log(t)", "psi'(1) is -0.275938"),
        ("(t^2-1)/2 + 0.999999*(1/t-1)", "psi'(1) is 1e-06"),
        ("t^2 - 1 - 2*log(t) + 0.001*exp(-1e4*(t-3)^2)", "at t = 3"),
        ("(t^2-1)/2 - log(t) - (t-1)^2*log(3-t)/100", "undefined at t = 3"),
        ("(t^2-1)/2 - log(t) + (0.5^1e30 - 1)*t", "psi(1) is -1"),
        ("(t^2-1)/2 - log(t) + 2 - t - sqrt((t-2)^2)", "kink at t = 2"),
        ("(t^2-1)/2 - log(t) + 2 - t - sqrt(t^2-4*t+4)", "at t = 2"),
        ("(t^2-1)/2 - log(t) + (t-1)^2/(t-3)^2", "at t = 3"),
        ("(t^2-1)/2 - log(t) + tan(t-1)^2", "kink at t = 2.57"),
        ("(t^2-1)/2 - log(t) - 1e-10*(t-1)^3", "at t = 1e+12"),
        ("(t^2-1)/2 - log(t) + (t-1)^2/(cosh(t-2)-1)", "at t = 2"),
        ("(t^2-1)/2 - log(t) + 1e-9*(t-1)^2/(exp(t-7.3)-t+6.3)", "at t = 7.3"),
        ("(t^2-1)/2 - log(t) + 1e-9*(t-1)^2/log(t/0.37)^2", "at t = 0.37"),
        ("1 - cos(t-1)", "psi'' > 0"),
    ],
)
def test_what_is_no_kernel(misprint, cause):
    found = examined(misprint)
    assert not found.is_kernel
    assert cause in found.why_not


@pytest.mark.parametrize(
    ("text", "infinite"),
    [
        ("power(q=0.999)", False),
        ("power(q=0.9999999)", False),
        ("power(q=1.0001)", True),
        ("exp-fraction-integral(p=0.999)", False),
        ("exp-fraction-integral(p=1)", True),
        ("(t^2-1)/2 - 1e-6*log(t) - 0.999999*(t^0.001-1)/0.001", True),
        ("t - 1 + 2*log(1 + log(1+1/t))", True),  # as slowly as log log(1/t)
        ("t - 1 - 1/(1 + log(1+1/t))", False),
    ],
)
def test_a_barrier_on_the_edge(text, infinite):
    assert examine(parse_kernel(text), 100, prove=False).properties["barrier"].holds == infinite


def test_a_witness_breaks_its_condition():
    t = examined("t^3 + t^-3 - 2").conditions["c"].witness
    assert 6 - 60 / t**6 >= 0


def test_proofs_are_told_from_samples():
    assert all(finding.proved for finding in examined("power(q=2.5)").conditions.values())
    assert not examined("tan").conditions["d"].proved


@pytest.mark.parametrize(
    "text", ["t - 1/2", "(t-3)^2", "1/(t-2)^2", "sqrt(t) - t^2", "sin(t) + t/9", "-exp(t)", "t - t"]
)
def test_what_is_not_positive_everywhere_has_no_proof(text):
    assert not proves_positive(derivative(own_kernel(text), 1, 0), below=True, above=True)


def test_a_fault_far_from_one_is_found():
    assert not examined("(t^2-1)/2 - log(t) - 1e-6*(t-1)^3").properties["convex"].holds


@pytest.mark.parametrize(
    ("text", "label", "factor"),
    [("(t-1/t)^2/2", "power(q=3)", 1), ("t^2-1-2*ln(t)", "log", 2), ("t^2-1+(t^-2.7-1)/1.35", "power(q=3.7)", 2)],
)
def test_lookalikes(text, label, factor):
    other, found = lookalikes(parse_kernel(text), 100)[0]
    assert (other.label, found) == (label, factor)


def test_a_new_kernel_has_no_lookalike():
    assert not lookalikes(parse_kernel("(t^2-1)/2 + (1/t-1)/3 - 2*log(t)/3 + (t-1)^2/7"), 100)
