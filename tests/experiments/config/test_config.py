import pytest
from support import cli, write

from ipmbench import InputWarning
from ipmbench.experiments.config.reading import read_config
from ipmbench.experiments.grid import Planner

CLEAN = """\
problems:
  - ev1: {m: [2, 3]}
kernels:
  - name: mine
    psi: "(t^2-1)/2 - log(t)"
theta: [0.5, 0.9]
epsilon: 1e-8
"""
LAUGHS = "a0: &a0 [1, 1, 1, 1, 1, 1, 1, 1, 1]\n" + "".join(
    f"a{i + 1}: &a{i + 1} [{f'*a{i}, ' * 9}]\n" for i in range(12)
)


def runs_of(text):
    return Planner().runs(read_config(write("c.yaml", text)))


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("problems: ef1\nthetta: 0.5", 2, "did you mean 'theta'"),
        ("problems: ef1\nkernels:\n  - log\n  - pwer(q=2)", 4, "did you mean 'power'"),
        ("problems: ef1\ntheta:\n  - 0.5\n  - 1.5", 4, "between 0 and 1"),
        ("problems: ef1\neps: 1e-4", 2, "did you mean 'epsilon'"),
        ("problems: ef1\ntheta: 0.5, 0.9", 2, "as a list"),
        ("problems: afiro", 1, "did you mean 'netlib/afiro'"),
        ("problems: ef1\nkernels:\n  - {name: mine, formula: t-1-log(t)}", 3, "psi"),
        ("problems: ef1\nkernels:\n  - mine: t-1-log(t)", 3, "psi"),
        ("problems: ef1\nkernels: exp(p=[1,2])", 2, "exp: {p: [1, 2]}"),
        ("problems: ef1\ntheta: n/2", 2, "at n = 4"),
        ("problems:\n  - ef1\n  - absent.mps", 3, "no file named"),
        ("problems:\n  - netlib/afiro", 2, "ipmbench fetch netlib"),
        ("problems: ef1\ntheta: 0.5\nθ: 0.9", 3, "twice"),
        ("problems: ef1\ntheta: 0,9", 2, "decimal comma"),
        ("problems: ef1\ntheta: [0,9, 0,99]", 2, "ambiguous"),
        ("problems: ef1\nkernels:\n  - power: {q: 1,5}", 3, "ambiguous"),
        ("problems: ef1\nkernels:\n  - power: {q: [1,5, 2,5]}", 3, "ambiguous"),
        ("problems: ef1\nkernels: [log, power-growth(p=0.5,q=2)]", 2, "put quotes"),
        ("problems: ef1\nkernels:\n  - {name: bad, psi: t^2 - log(t)}", 3, "psi(1) is 1"),
        ("problems: ef1\nkernels:\n  - exp(p=n-4)", 3, "undefined at n = 4"),
        ("problems: ef1\nkernels:\n  - {name: a, psi: t-1-log(t)}\n  - {name: a, psi: (t-1)^2}", 4, "both named"),
        ("problems: ef1\nkernels: finite\nstep: default", 2, "finite barrier"),
        ("problems: cube\nstart: given", 2, "no given start"),
        ("problems: cube\nmethod: highs", 2, "only LPs"),
        ("problems: ef1\ntau: 9^9^9", 2, "too large"),
        ("problems: ef1\ntau:\ntheta: 0.5", 2, "no value"),
        ("problems: !!python/object/apply:os.getcwd []", 1, "tag"),
        ("problems: *.mps", 1, "put quotes"),
        ("problems: ef1\n  theta: 1", 2, "not valid YAML"),
        ("problems: " + "[" * 5000, 1, "nested deeper"),
        (LAUGHS, 6, "aliases"),
        ("problems: ef1\n" + "".join(f"{key}: {list(range(1, 200))}\n" for key in ("tau", "xi", "epsilon")), 1, "grid"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_bad_input_gets_one_message_before_any_run(text, line, cause, no_libraries, tmp_path):
    message = cli("run", write("c.yaml", text), status=2).stderr
    assert message.startswith(f"error: c.yaml, line {line}: ")
    assert cause in message
    assert message.count("\n") == 1
    assert not (tmp_path / "results").exists()


@pytest.mark.filterwarnings("ignore::ipmbench.InputWarning")
@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        ("# café\n" + CLEAN).encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("  - ", "\t- ").replace("    psi", "\t  psi").replace(": [", ":\t["),
        CLEAN.replace("theta", "θ").replace("epsilon", "Epsilon"),
        CLEAN.replace("1e-8", "10^-8").replace("[2, 3]", "[2,3]").replace("0.5, 0.9", "1/2,0.90"),
        CLEAN.replace("log", "ln").replace("^", "**").replace("2-1", "2−1"),
        CLEAN.replace('"(', "“(").replace(')"', ")”"),
    ],
    ids=range(9),
)
def test_configs_as_people_save_them(saved):
    assert [run.key for run in runs_of(saved)] == [run.key for run in runs_of(CLEAN)]


def test_the_grid_is_the_product_of_what_each_method_heeds():
    runs = runs_of(
        "problems: [ef1, ef2, ef1]\nkernels: [log, power: {q: [2, 3]}]\ntheta: [0.5, 0.9]\n"
        "step: [line-search, damped: {beta: [0.5, 0.9]}]\nmethod: [generic, predictor-corrector, highs]"
    )
    methods = [run.settings["method"] for run in runs]
    assert [methods.count(name) for name in ("generic", "predictor-corrector", "highs")] == [2 * 3 * 2 * 3, 2 * 3, 2]


def test_a_problem_or_a_kernel_may_have_its_own_settings():
    runs = runs_of("problems: [ef1, ef2: {tau: 2}]\nkernels: [log, {psi: (t-1)^2*tau, tau: 7}, power: {tau: 3}]")
    assert [run.settings["tau"] for run in runs] == [1, 1, 3, 2, 2, 3]


def test_a_parameter_outside_its_range_is_only_a_warning():
    with pytest.warns(InputWarning, match="line 2.*p >= 1"):
        assert runs_of("problems: ef1\nkernels: coth-log(p=log(n)/2-1)")


@pytest.mark.parametrize(
    ("matlab", "yaml"),
    [
        ("theta: [0.5 0.9]", "theta: [0.5, 0.9]"),
        ("theta: 0.1:0.1:0.4", "theta: [0.1, 0.2, 0.3, 0.4]"),
        ("kernels: [{power: {q: 2:4}}]", "kernels: [{power: {q: [2, 3, 4]}}]"),
        ("tau: [3 -1]", "tau: 3-1"),
    ],
)
def test_numbers_may_be_listed_as_in_matlab(matlab, yaml):
    first, second = ([run.key for run in runs_of(f"problems: ef1\n{line}")] for line in (matlab, yaml))
    assert first == second


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("problems: ef1\ntau: 4:1", "line 2: the list of tau is empty"),
        ("problems: ef1\ntau: 1:1e12", "line 2"),
        ("problems:\n  - name: p\n    M: eye(2)\n    q: [1 2]'", "double quotes"),
        ("A: [1, 1]\nb: 1\nc: [1, 2]", "give it to `solve`"),
    ],
)
def test_a_matlab_habit_gets_its_cure(text, cause):
    assert cause in cli("run", write("c.yaml", text), status=2).stderr
