"""What is slow to make and the same each time, kept on disk: machine code, and the programs of kernels.

An entry's name is a hash of all that it was made from, so none can be stale. It is written whole or not at all.
"""

import hashlib
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from ipmbench.common.errors import InputError
from ipmbench.common.files import write_atomically

_CHECKSUM_BYTES = 32


def _folders() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen, "ipmbench")
    else:
        yield Path(__file__).parent.parent / "__pycache__" / "cache"
    import platformdirs

    with suppress(RuntimeError, KeyError):  # a user without a home
        yield platformdirs.user_cache_path("ipmbench") / "cache"


def key(*ingredients: object) -> str:
    return hashlib.sha256(repr(ingredients).encode(errors="backslashreplace")).hexdigest()[:24]


def load(name: str) -> bytes | None:
    for folder in _folders():
        with suppress(OSError):
            data = (folder / name).read_bytes()
            if data[:_CHECKSUM_BYTES] == hashlib.sha256(data[_CHECKSUM_BYTES:]).digest():
                return data[_CHECKSUM_BYTES:]
    return None


def save(name: str, data: bytes) -> None:
    """In the first folder that can be written. If there is none, the work is repeated next time."""
    for folder in _folders():
        with suppress(InputError):
            write_atomically(folder / name, hashlib.sha256(data).digest() + data)
            return
