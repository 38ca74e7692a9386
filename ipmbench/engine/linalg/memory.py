"""Refuse a problem that cannot fit, before anything large is allocated."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path

import psutil

from ipmbench.common.errors import InputError

_COPIES = 45  # of a point of an SDP, at the peak of a step
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


@cache
def machine_bytes() -> int:
    limits = [int(psutil.virtual_memory().total)]
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()))
    return min(limits)


def require_for_sdp(blocks: Sequence[int], constraints: int, what: str) -> None:
    entries = sum(-order if order < 0 else order**2 for order in blocks)
    schur = 2 * constraints**2 if max(blocks) > 1 else 0
    require(8.0 * (_COPIES * entries + schur), what)


def require(needed: float, what: str) -> None:
    if needed > machine_bytes():
        raise InputError(
            f"{what} needs about {needed / 1e9:,.1f} GB of memory, and this machine has {machine_bytes() / 1e9:.1f} GB"
        )
