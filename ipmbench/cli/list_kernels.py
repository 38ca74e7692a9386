from typing import Any

import click

from ipmbench.cli import options
from ipmbench.formulas import typeset
from ipmbench.kernels.catalogue import CATALOGUE, Family
from ipmbench.kernels.spec import built_in_kernel


@click.command("list-kernels")
@click.option("--format", "file_format", type=click.Choice(["text", "json"], False), default="text", show_default=True)
def command(file_format: str) -> None:
    """List the built-in kernels."""
    entries = [_entry(family) for family in CATALOGUE.values()]
    if file_format == "json":
        options.emit_json(entries)
        return
    for entry in entries:
        ranges = [parameter["range"] for parameter in entry["parameters"].values()]
        bounds = [f"{size} update {text}" for size in ("large", "small") if (text := entry[f"{size}_update"])]
        eligible = "eligible" if entry["eligible"] else f"not eligible (fails {', '.join(entry['fails'])})"
        click.echo(f"{entry['label']}: {eligible}\n    psi     {entry['psi']}")
        for title, texts in {"range": ranges, "bound": bounds, "source": [entry["source"]]}.items():
            if texts:
                click.echo(f"    {title:<8}{'; '.join(texts)}")
    click.echo(
        "\nEligibility is at the defaults shown. A bound is the published O(...), less its factor log(n/epsilon)."
    )


def _entry(family: Family) -> dict[str, Any]:
    spec = built_in_kernel(family.name)
    return {
        "name": family.name,
        "label": spec.label,
        "psi": family.psi,
        "latex": typeset.latex(spec.tree),
        "parameters": {key: {"default": p.default, "range": p.range_text(key)} for key, p in family.parameters.items()},
        "eligible": not family.fails,
        "fails": list(family.fails),
        "large_update": family.large_update,
        "small_update": family.small_update,
        "source": family.source,
    }
