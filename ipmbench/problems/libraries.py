"""The problem libraries: what each holds, and where its files lie on this machine."""

import csv
import os
from functools import cache
from pathlib import Path

import platformdirs

from ipmbench.common.errors import InputError
from ipmbench.common.files import shipped
from ipmbench.problems.readers.by_suffix import SUFFIXES

CREDITS = {
    "netlib": "The Netlib LP collection, kept by David M. Gay; nug05 to nug08 are from Csaba Mészáros's test set.",
    "netlib-infeas": "The infeasible Netlib LPs, collected by John W. Chinneck.",
    "kennington": "The Kennington LPs, by Carolan, Hill, Kennington, Niemi and Wichmann, Oper. Res. 38 (1990) 240-248.",
    "maros-meszaros": "The convex QPs of Istvan Maros and Csaba Mészáros, Optim. Methods Softw. 11 (1999) 671-681.",
    "sdplib": "SDPLIB 1.2, by Brian Borchers; please cite Optim. Methods Softw. 11 (1999) 683-690.",
}
KINDS = dict.fromkeys(CREDITS, "LP") | {"maros-meszaros": "QP", "sdplib": "SDP"}


class MissingLibraryError(InputError):
    """A problem that `ipmbench fetch` would bring."""

    @property
    def cure(self) -> str:
        return self.cause.rpartition("; ")[2]


@cache
def manifest(library: str) -> dict[str, dict[str, str]]:
    """Sizes, optimum, address and checksums of each problem, by name."""
    with shipped(f"problems/{library}.csv").open(encoding="utf-8", newline="") as file:
        return {row["name"]: row for row in csv.DictReader(file)}


def folders(library: str) -> list[Path]:
    """Where the library is looked for. `fetch` writes to the first."""
    chosen = [Path(os.environ["IPMBENCH_DATA"]).expanduser()] if os.environ.get("IPMBENCH_DATA") else []
    return [root / library for root in (*chosen, platformdirs.user_cache_path("ipmbench"))]


def present(library: str) -> dict[str, Path]:
    """The library's files on this machine, by name in lower case."""
    found: dict[str, Path] = {}
    for folder in folders(library):
        for path in sorted(folder.glob("[!.]*")):
            suffix = SUFFIXES.search(path.name)
            if suffix and suffix[1]:
                found.setdefault(path.name[: suffix.start()].lower(), path)
    return found


def missing(library: str, names: list[str]) -> MissingLibraryError:
    more = f" and {len(names) - 1} more are" if len(names) > 1 else " is"
    return MissingLibraryError(
        f"{library}/{names[0]}{more} not in {folders(library)[0]}; "
        f"run `ipmbench fetch {library}`, or set IPMBENCH_DATA to the folder that holds {library}/"
    )
