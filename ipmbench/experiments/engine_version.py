"""Which code made a count. An edit that could move it repeats the run; a comment or a new step rule does not."""

import ast
from collections.abc import Iterable, Mapping
from functools import cache as once
from pathlib import Path

import ipmbench
from ipmbench.common import cache

_PACKAGE = Path(ipmbench.__file__).parent
_OUTSIDE_THE_ENGINE = (
    *("kernels/kernel", "kernels/derivatives", "kernels/analysis/domain", "problems/convexity", "common/compiler"),
    *("formulas/symbolic", "formulas/translation", "formulas/interpreter", "formulas/integral_table"),
)
_NO_EFFECT = ("annotation", "returns", "kind", "type_comment")  # fields of the syntax tree


def engine_version() -> str:
    """The release, and a hash of the code that every run may use."""
    return f"{ipmbench.__version__}+{_shared_code()}"


def same_engine(first: object, second: object) -> bool:
    return str(first).rpartition("+")[2] == str(second).rpartition("+")[2]


def code_of_run(settings: Mapping[str, object]) -> str:
    """With the run's own step rule or peer."""
    return _shared_code() + _own_code(str(settings["method"]), str(settings.get("step", "")).partition("(")[0])


@once
def _optional_files() -> dict[str, Path]:
    files = [*_PACKAGE.glob("engine/steps/[!_]*.py"), *_PACKAGE.glob("engine/peers/[!_]*.py")]
    # The predictor-corrector uses the line search too.
    return {path.stem.replace("_", "-"): path for path in files if path.stem != "line_search"}


@once
def _shared_code() -> str:
    engine = set(_PACKAGE.glob("engine/**/*.py")) - set(_optional_files().values())
    return _hash([*engine, *(_PACKAGE / f"{name}.py" for name in _OUTSIDE_THE_ENGINE)])


@once
def _own_code(*names: str) -> str:
    return _hash(_optional_files()[name] for name in names if name in _optional_files())


def _hash(paths: Iterable[Path]) -> str:
    sources = [path.read_bytes() for path in sorted(paths, key=Path.as_posix)]
    entry = f"engine-{cache.key(sources, Path(__file__).read_bytes())}"  # parsing takes longer than a small run
    if not (found := cache.load(entry)):
        found = cache.key([meaning(ast.parse(source)) for source in sources])[:8].encode()
        cache.save(entry, found)
    return found.decode()


def meaning(node: object) -> object:
    """A syntax tree without its docstrings and annotations, and the same in every version of Python."""
    if isinstance(node, list):
        return [meaning(item) for item in node if not _is_idle_text(item)]
    if not isinstance(node, ast.AST):
        return node
    fields = ((name, meaning(value)) for name, value in ast.iter_fields(node) if name not in _NO_EFFECT)
    return type(node).__name__, [(name, value) for name, value in fields if value not in (None, [])]


def _is_idle_text(node: object) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
