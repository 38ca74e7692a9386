"""The built-in kernel families, as data. To add a kernel, add one entry to `_FAMILIES`."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Parameter:
    """A default from the source's experiments, and the range that its analysis covers."""

    default: str
    above: str | None = None
    least: str | None = None
    most: str | None = None
    whole: bool = False
    silent: bool = False  # left out of the label while it has its default

    def range_text(self, name: str) -> str:
        if self.whole:
            return f"{name} = 1, 2, ..."
        if self.most is None:
            return f"{name} > {self.above}" if self.above else f"{name} >= {self.least}"
        return (f"{self.above} < " if self.above else f"{self.least} <= ") + f"{name} <= {self.most}"


@dataclass(frozen=True)
class Family:
    """`large_update` and `small_update` are the published bounds, less their factor log(n/ε)."""

    name: str
    psi: str
    source: str
    large_update: str | None = None
    small_update: str | None = None
    parameters: dict[str, Parameter] = field(default_factory=dict)
    # The conditions among a, c, d, e that fail at the defaults. A test holds this to `check-kernel`.
    fails: str = ""
    # The step length that the source derives, in delta, Psi and the parameters.
    paper_step: str | None = None


def _power_barrier(q: str) -> str:
    return f"(t^(1-{q})-1)/({q}-1)"


# A power barrier is -log t where its exponent is 1; `Kernel` looks for this shape.
POWER_BARRIER_PATTERN = r"\(t\^\(1-([\w*]+)\)-1\)/\(\1-1\)"

_G = "(t^2-1)/2"
_GROWTH = "(t^(1+p)-1)/(1+p)"
_P = _power_barrier("q")
_T = "4/(pi*p)*(tan(pi/(2*t+2))^p-1)"
_H = "sinh(1)^2/p*(coth(t)^p/coth(1)^(p-1)-coth(1))"
_TAN = "tan(pi*(1-t)/(4*t+2))"
_CAI_C = (
    "2^(4/3) + 9*pi^2*(2^(2/3)+(20/(lam*pi))^(1/3))^2 + 75*2^(1/3)"
    " + 25*lam*pi^2/8*(2^(4/3)+(20/(lam*pi))^(2/3)+3*(10/(lam*pi))^(4/3))"
)

_ABOVE_1 = Parameter("2", above="1")
_FROM_1 = Parameter("1", least="1")
_FROM_2 = Parameter("2", least="2")
_UNIT = Parameter("0.5", least="0", most="1")
_POWER_BOUND = "q*n^((q+1)/(2*q))"
_TRIG_BOUND = "p*n^((p+2)/(2*(p+1)))"
_EXP_BOUND = "sqrt(n)*log(n)^2"

# fmt: off
_FAMILIES = [
    Family("log", f"{_G} - log(t)", "El Ghami 2005, psi1", "n", "sqrt(n)"),
    Family("log-growth", f"{_GROWTH} - log(t)", "El Ghami 2005, psi9", "n", "sqrt(n)", {"p": _UNIT}),
    Family("log-sqrt", "8*t^2 - 11*t + 1 + 2/sqrt(t) - 4*log(t)", "El Ghami 2005, Table 2.1", fails="d"),
    Family("log-power", f"{_G} - log(t)/2 + {_P}/2", "Benhadid and Saoudi 2020, Table 2",
           _POWER_BOUND, None, {"q": _ABOVE_1}),
    Family("log-power-pq", f"p*{_G} + p*{_power_barrier('p*q')}/(q+1) - p*q/(q+1)*log(t)",
           "Zerari et al. 2022, (4.1)", "sqrt(n)*log(n) at p=1, q=log(n)", "sqrt(n) at p=1",
           {"p": _FROM_1, "q": Parameter("log(n)", above="1")},
           paper_step="1/(p + p*q*(p+1)/(q+1)*(4*(q+1)*delta/p+1)^((p*q+1)/(p*q)))"),  # (5.5)
    Family("power", f"{_G} + {_P}", "El Ghami 2005, psi7", _POWER_BOUND, "q^2*sqrt(n)", {"q": _ABOVE_1}),
    Family("power-linear", f"t - 1 + {_P}", "El Ghami 2005, psi8", "q*n", "q^2*sqrt(n)", {"q": _ABOVE_1}),
    Family("power-growth", f"{_GROWTH} + {_P}", "El Ghami 2005, psi10",
           "q*n^((p+q)/(q*(1+p)))", "q^2*sqrt(n)", {"p": _UNIT, "q": Parameter("2", least="1")}),
    Family("self-regular", f"{_GROWTH} + {_P}/q - (q-1)*(t-1)/q", "El Ghami 2005, psi2 and (2.2.4)",
           f"{_POWER_BOUND} at p=1", "q*sqrt(n) at p=1",
           {"q": Parameter("1.5", above="1"), "p": Parameter("1", least="1", silent=True)}),
    Family("finite", f"{_GROWTH} + (exp(sigma*(1-t))-1)/sigma", "El Ghami 2005, (2.6.1)",
           "n^(1/(1+p))*log(n) at sigma=O(log(n))", "sqrt(n)",
           {"p": Parameter("1", least="0", most="1"), "sigma": _FROM_1},
           fails="a", paper_step="1/(16*sigma*delta)"),  # (2.6.15)
    Family("exp", f"{_G} + (exp(p*(1/t-1))-1)/p", "El Ghami 2005, psi5; Cai et al. 2014, Table 1",
           f"{_EXP_BOUND} at p=1", "p*sqrt(p*n)", {"p": _FROM_1}),
    Family("exp-scaled", f"p*{_G} + exp(p*(1/t-1)) - 1", "Benhadid and Saoudi 2020, Table 2",
           "sqrt(n*p^5)*log(p*n)^2", None, {"p": _FROM_1}),
    Family("exp-power", f"{_G} + (exp(t^(-p)-1)-1)/p", "Guerdouh 2024, Table 1.16",
           "sqrt(n)*log(n)^((p+1)/p)", None, {"p": Parameter("2", least="1")}),
    Family("exp-integral", f"{_G} - integral(exp(p*(1/x-1)), x, 1, t)",
           "El Ghami 2005, psi6; Cai et al. 2014, Table 1",
           f"{_EXP_BOUND} at p=1", "p*sqrt(p*n)", {"p": _FROM_1}),
    Family("exp-fraction", f"{_G} + (e-1)/(p*e)*(((e-1)/(exp(t)-1))^p-1)",
           "El Ghami 2005, psi3; Guerdouh 2024, Table 2.2", "n^(3/4) at p=1", "sqrt(n) at p=1", {"p": _FROM_1}),
    Family("exp-fraction-integral", f"{_G} - integral(((e-1)/(exp(x)-1))^p, x, 1, t)",
           "Zerari et al. 2022, psi_f", parameters={"p": _FROM_1}),
    Family("log-exp", "t^2 - 1 - log(t) + (exp(m*(1/t-1))-1)/m", "Benhadid and Saoudi 2020, (12)",
           "sqrt(n)*log(n) at m=log(n)", "m^(3/2)*sqrt(n)", {"m": Parameter("log(n)", least="1")},
           paper_step="1/(2 + (1+log(4*sqrt(Psi)+1)/m)^2*(1+(m+2)*(4*sqrt(Psi)+1)))"),  # (28)
    Family("log-exp-power", f"{_G} - log(t)/2 + (exp(t^(-p)-1)-1)/(2*p)", "Guerdouh 2024, Table 1.4",
           parameters={"p": _FROM_1}),
    Family("tan", f"{_G} + 6/pi*{_TAN}", "Cai et al. 2014, Table 1", "n^(3/4)", "sqrt(n)"),
    Family("log-tan", f"{_G} - log(t) + {_TAN}^2/8", "Cai et al. 2014, Table 1", "n^(2/3)", "sqrt(n)"),
    Family("log-tan-lambda", f"{_G} - log(t) + lam*tan(pi*(1-t)/(3*t+2))^2", "Cai et al. 2014, (1)",
           "n^(2/3)", "sqrt(n)", {"lam": Parameter("0.05", above="0", most="8/(25*pi)")},
           paper_step=f"1/(({_CAI_C})*delta^(4/3))"),  # (82) and (84)
    Family("log-tan-integral",
           f"{_G} - log(t) - integral(tan(pi*(1-x)/(4*x+2))^(2*p)/(2*p*(2+4*x)^2), x, 1, t)",
           "Guerdouh 2024, Table 1.4", parameters={"p": Parameter("2", least="1", whole=True)}, fails="d"),
    Family("tan-exp-integral", f"{_G} - integral(exp(3*(tan(pi/(2+2*x))-1)), x, 1, t)",
           "Cai et al. 2014, Table 1", _EXP_BOUND, "sqrt(n)"),
    Family("tan-power", f"{_G} + {_T}", "Guerdouh 2024, Table 1.16", _TRIG_BOUND, None, {"p": _FROM_2}),
    Family("tan-power-sr", f"t^2 - 1 + {_P} + {_T}", "Guerdouh 2024, Table 2.2",
           parameters={"p": _FROM_2, "q": _FROM_2}),
    Family("sin", "t^2 - 2*t + 1/sin(pi*t/(t+1))", "Guerdouh 2024, Table 2.2"),
    Family("coth", f"{_G}/sinh(1)^2 + coth(t) - coth(1)", "Guerdouh 2024, Table 2.2"),
    Family("coth-squared-log", f"(1+2*coth(1)/sinh(1)^2)*{_G} + coth(t)^2 - coth(1)^2 - log(t)",
           "Guerdouh 2024, Table 1.1", "n^(2/3)"),
    Family("coth-exp", f"{_G} + sinh(1)^2*(exp(coth(t)-coth(1))-1)", "Guerdouh 2024, (1.25)",
           _EXP_BOUND, "sqrt(n)"),
    Family("coth-log", f"{_G} + sinh(1)^2/(sinh(1)^2+p*coth(1)^(p-1))*(coth(t)^p-log(t)-coth(1)^p)",
           "Guerdouh 2024, (1.32)", "(p+1)*n^((p+2)/(2*(p+1)))", "sqrt(n) at p=1",
           {"p": Parameter("2", least="1")}),
    Family("coth-power", f"{_G} + {_H}", "Guerdouh 2024, (1.36)", _TRIG_BOUND, "p^2*sqrt(n)", {"p": _FROM_2}),
    Family("coth-power-sr", f"{_G} + {_H}/2 + {_P}/2", "Guerdouh 2024, (2.14)",
           "(p+q)*n^((p+2)*(q+1)/(2*(p+1)*q))", "(p+q)*sqrt(n)", {"p": _FROM_2, "q": _FROM_2}),
    Family("sinh-integral", f"{_G}/2 - integral(sinh(1)/(2*sinh(x)), x, 1, t)", "Guerdouh 2024, (3.1)"),
]
# fmt: on

CATALOGUE = {family.name: family for family in _FAMILIES}
