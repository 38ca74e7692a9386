"""The runs of a comparison, and the config that repeats them."""

import json
from collections.abc import Sequence
from pathlib import Path

from ipmbench.common.errors import InputError
from ipmbench.common.files import shipped, write_atomically
from ipmbench.experiments.config.nodes import from_yaml
from ipmbench.experiments.config.reading import build_config
from ipmbench.experiments.grid import Planner
from ipmbench.experiments.store import Results
from ipmbench.experiments.sweep import Sweep
from ipmbench.kernels.spec import KernelSpec
from ipmbench.problems import libraries

VERSION = 1
RIVALS = ("log", "sin", "log-sqrt")  # `log`, and the head of the league table
_HEADER = "# Written by `ipmbench compare`, which replaces this file. `ipmbench run` repeats its runs.\n"


def config_text(name: str, kernels: Sequence[KernelSpec]) -> str:
    """With those of the libraries' problems that are on this machine."""

    def is_here(line: str) -> bool:
        library, _, problem = line.removeprefix("  - ").partition("/")
        return library not in libraries.CREDITS or problem in libraries.present(library)

    def entry(spec: KernelSpec) -> object:
        named = {"name": spec.name} if spec.name != spec.psi else {}
        return spec.label if spec.built_in else {**named, "psi": spec.psi, **dict(spec.parameters)}

    protocol = shipped(f"configs/compare-v{VERSION}.yaml").read_text(encoding="utf-8").splitlines()
    entries = [f"  - {json.dumps(entry(spec), ensure_ascii=False)}" for spec in dict.fromkeys(kernels)]
    return _HEADER + "\n".join([*filter(is_here, protocol), f"name: {json.dumps(name)}", "kernels:", *entries, ""])


def run(kernels: Sequence[KernelSpec], sweep: Sweep) -> Results:
    path, text = Path(sweep.folder, "config.yaml"), config_text(sweep.folder.name or "compare", kernels)
    if path.exists() and not path.read_bytes().startswith(_HEADER[:30].encode()):
        raise InputError(f"{path} is a config of your own, so it is left alone; choose another --out")
    try:
        config = build_config(from_yaml(text, "the protocol"), "compare", Path())
        runs = Planner(on_this_machine=not sweep.scheduler).runs(config)
    except InputError as error:
        raise InputError(error.cause) from None
    write_atomically(path, text)
    return sweep.run(config.name, config.resolved(), runs)
