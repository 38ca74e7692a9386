from collections.abc import Sequence

import click

from ipmbench.common.errors import InputError


@click.command("fetch")
@click.argument("wanted", metavar="SET...", nargs=-1, required=True)
@click.option("--mirror", metavar="URL", help="Download from this address; the checksums still hold.")
def command(wanted: Sequence[str], mirror: str | None) -> None:
    """Download netlib, netlib-infeas, kennington, maros-meszaros, sdplib, or one problem.

    Files go to $IPMBENCH_DATA, or else to the user's cache. Those already there are kept.
    """
    from ipmbench.cli.progress import bar
    from ipmbench.problems import libraries
    from ipmbench.problems.fetch import DownloadError, downloads, fetch

    if mirror and not mirror.startswith(("http://", "https://")):
        raise InputError("--mirror must start with http:// or https://; for a folder, set IPMBENCH_DATA")
    files = list(dict.fromkeys(download for name in wanted for download in downloads(name)))
    fetched, failed = 0, 0
    with bar("files", len(files)) as advance:
        for download in files:
            try:
                fetched += fetch(download, mirror)
            except DownloadError as error:
                if not error.reached_host:
                    raise InputError(f"{error}; check the network, or use --mirror") from None
                failed += 1
                click.echo(f"{download.library}/{download.name}: {error}", err=True)
            advance()
    for library in dict.fromkeys(download.library for download in files):
        click.echo(f"{libraries.folders(library)[0]}: {libraries.CREDITS[library]}")
    click.echo(f"{fetched} downloaded, {len(files) - fetched - failed} already here")
    if failed:
        raise InputError(f"{failed} of {len(files)} files could not be fetched; the same command tries those again")
