"""The outline of a MATLAB file, checked before SciPy reads it: its reader crashes the process on a damaged one."""

import math
import struct
import zlib
from collections.abc import Iterator

from ipmbench.common import limits
from ipmbench.common.errors import InputError

_HEADER = 128
_NUMBERS, _MATRIX, _COMPRESSED = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}, 14, 15  # types of element
_CELL, _STRUCT, _SPARSE, _PLAIN = 1, 2, 5, {4, *range(6, 16)}  # classes of array
_IS_COMPLEX = 0x800


def with_plain_arrays_only(data: bytes) -> bytes:
    """The file unpacked, and without its objects and function handles. Raises ValueError if it is damaged."""
    if 0 in data[:4]:  # version 4, which SciPy reads in Python
        return data
    order, kept, room = ("<" if data[126:128] == b"IM" else ">"), [data[:_HEADER]], limits.FILE_BYTES
    for kind, content in _elements(memoryview(data)[_HEADER:], order):
        if kind == _COMPRESSED:
            unpacked = zlib.decompressobj().decompress(content, room + 1)
            if (room := room - len(unpacked)) < 0:
                raise InputError(f"it holds more than the limit of {limits.FILE_BYTES // 2**20} MiB")
            kind, content = next(_elements(memoryview(unpacked), order))
        if kind != _MATRIX:
            raise ValueError("a variable is no array")
        if _is_plain(content, order, depth=0):
            kept += [struct.pack(f"{order}II", kind, len(content)), bytes(content)]
    return b"".join(kept)


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    while len(data):
        kind, length = struct.unpack_from(f"{order}II", data)
        first, end = 8, 8 + length + (-length % 8) * (kind != _COMPRESSED)
        if kind >> 16:  # up to four bytes, held in the tag itself
            kind, length, first, end = kind & 0xFFFF, kind >> 16, 4, 8
        if first + length > min(end, len(data)):
            raise ValueError("it is cut short")
        yield kind, data[first : first + length]
        data = data[end:]


def _is_plain(array: memoryview, order: str, depth: int) -> bool:
    """Numbers and text, or cells and structs of those."""
    if not len(array):
        return True
    parts = list(_elements(array, order))
    flags = struct.unpack_from(f"{order}II", parts[0][1])[0]
    kind = flags & 0xFF
    if kind not in (_CELL, _STRUCT, _SPARSE, *_PLAIN) or depth > limits.CONFIG_DEPTH:
        return False
    shape = struct.unpack(f"{order}{len(parts[1][1]) // 4}i", parts[1][1])
    numbers = {_CELL: 3, _STRUCT: 5, _SPARSE: 6}.get(kind, 4) + (
        kind not in (_CELL, _STRUCT, 4) and bool(flags & _IS_COMPLEX)
    )
    arrays = math.prod(shape) if kind in (_CELL, _STRUCT) else 0
    if kind == _STRUCT:
        arrays *= len(parts[4][1]) // struct.unpack(f"{order}i", parts[3][1])[0]
    kinds = [kind for kind, _ in parts]
    if (
        len(parts[0][1]) != 8
        or len(parts) != numbers + arrays
        or not set(kinds[:numbers]) <= _NUMBERS
        or set(kinds[numbers:]) - {_MATRIX}
    ):
        raise ValueError("an array has the wrong parts")
    if not 0 <= min(shape) <= max(shape) <= limits.FILE_BYTES or (
        kind != _SPARSE and math.prod(shape) > limits.FILE_BYTES
    ):
        raise ValueError("an array has an impossible size")
    return all(_is_plain(content, order, depth + 1) for _, content in parts[numbers:])
