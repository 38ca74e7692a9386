"""Refuse a problem that cannot fit, before anything large is allocated."""

from contextlib import suppress
from functools import cache
from pathlib import Path

from ipmbench.common.errors import InputError

_ALWAYS_FITS = 1e8  # bytes; Python and its libraries have taken more
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


@cache
def machine_bytes() -> int:
    import psutil

    limits = [int(psutil.virtual_memory().total)]
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text(encoding="ascii")))
    return min(limits)


def require(needed: float, what: str) -> None:
    if needed > _ALWAYS_FITS and needed > machine_bytes():
        raise InputError(
            f"{what} needs about {needed / 1e9:,.1f} GB of memory, and this machine has {machine_bytes() / 1e9:.1f} GB"
        )
