from collections.abc import Iterator
from typing import Any

import click

from ipmbench.cli import options
from ipmbench.common.errors import unknown


@click.command("list-problems")
@click.argument("library", metavar="[NAME]", required=False)
@click.option(
    "--format", "file_format", type=click.Choice(["text", "json", "latex"], False), default="text", show_default=True
)
def command(library: str | None, file_format: str) -> None:
    """List the built-in problems and the libraries.

    With the NAME of a library, list its problems. With that of a built-in problem, print its data: as a problem
    file, as JSON, or as LaTeX.
    """
    from ipmbench.formulas.call_syntax import split_call
    from ipmbench.problems import libraries
    from ipmbench.problems.families.catalogue import generators, recipe
    from ipmbench.reports import problem_data
    from ipmbench.reports.tables import formats
    from ipmbench.reports.tables.table import simple_table

    if library and (call := split_call(library)) and call[0].lower() in generators():
        chosen = recipe(call[0].lower(), call[1])
        if file_format == "json":
            options.emit_json(problem_data.as_json(chosen))
        else:
            options.emit((problem_data.as_latex if file_format == "latex" else problem_data.as_yaml)(chosen))
        return
    if library and library not in libraries.CREDITS:
        raise unknown("library or problem", library, [*libraries.CREDITS, *generators()])
    entries = list(_in_library(library) if library else _built_in())
    if file_format == "json":
        options.emit_json(
            entries if library else entries + [e for name in libraries.CREDITS for e in _in_library(name)]
        )
    elif library:
        rows = [[e["name"], e["size"], e["optimum"], "yes" if e["available"] else "no"] for e in entries]
        options.emit(
            formats.render(
                [simple_table(libraries.CREDITS[library], ["name", "size", "optimum", "here"], rows, stubs=2)],
                file_format,
            )
        )
    else:
        rows = [[e["label"], e["kind"], e["source"], e["optimum"]] for e in entries]
        held = {name: [entry["available"] for entry in _in_library(name)] for name in libraries.CREDITS}
        sets = [[f"{name}/*", str(len(here)), str(sum(here))] for name, here in held.items()]
        tables = [
            simple_table("Built-in problems.", ["name", "kind", "source", "optimum"], rows, stubs=3),
            simple_table("Libraries.", ["name", "problems", "here"], sets, ["`ipmbench fetch NAME` downloads one."]),
        ]
        options.emit(formats.render(tables, file_format))


def _built_in() -> Iterator[dict[str, Any]]:
    from ipmbench.problems.families.catalogue import generators, recipe

    for name, generator in generators().items():
        facts = {
            "kind": generator.kind,
            "source": generator.about,
            "optimum": generator.optimum,
            "available": True,
        }
        yield {"name": name, "label": recipe(name, []).name, "parameters": generator.defaults, **facts}


def _in_library(library: str) -> Iterator[dict[str, Any]]:
    from ipmbench.problems import libraries

    present = libraries.present(library)
    for name, row in libraries.manifest(library).items():
        yield {
            "name": f"{library}/{name}",
            "kind": libraries.KINDS[library],
            "size": f"m = {row['m']}, n = {row['n']}" if "m" in row else f"{row['rows']} x {row['cols']}",
            "optimum": row.get("optimal") or row.get("published_optimal") or row.get("status", ""),
            "available": name.lower() in present,
        }
