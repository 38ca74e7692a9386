"""An entry of `problems`."""

from collections.abc import Iterator
from pathlib import Path

from ipmbench.common.errors import unknown
from ipmbench.engine.settings import SETTINGS
from ipmbench.experiments.config.entries import (
    Entry,
    combinations,
    name_and_options,
    split_off_settings,
    with_arguments,
)
from ipmbench.experiments.config.nodes import Node, Text
from ipmbench.formulas import call_syntax
from ipmbench.problems.families.catalogue import Recipe
from ipmbench.problems.lookup import ProblemFile, find_problems
from ipmbench.problems.model import Problem

Source = Recipe | ProblemFile | Problem


def problem_entries(node: Node, folder: Path) -> Iterator[Entry[Source]]:
    if isinstance(node, Text) and node.problem:
        yield Entry(node.problem, {}, node.place)
        return
    name, options = name_and_options(node, "problems")
    axes = split_off_settings(options)
    if options and not call_syntax.split_call(name):
        raise unknown("setting", next(iter(options)), SETTINGS)
    for choice in combinations(options):
        yield from (
            Entry[Source](source, axes, node.place) for source in find_problems(with_arguments(name, choice), folder)
        )
