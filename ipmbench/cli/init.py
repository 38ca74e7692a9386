from pathlib import Path

import click

from ipmbench.cli import options
from ipmbench.common.errors import InputError


@click.command("init")
@click.argument("path", default="config.yaml", type=options.PATH)
@click.option("--force", is_flag=True, help="Replace the file if it exists.")
def command(path: Path, force: bool) -> None:
    """Write a commented starter config to PATH (config.yaml)."""
    from ipmbench.common.files import shipped, write_atomically

    if path.is_dir():
        path /= "config.yaml"
    if path.exists() and not force:
        raise InputError(f"{path} exists; name another file, or replace it with --force")
    write_atomically(path, shipped("configs/starter.yaml").read_bytes())
    click.echo(f"wrote {path}; edit it, then: ipmbench run {path}", err=True)
