"""The fast path: split many plain lines at once, with no work in Python for each line."""

from __future__ import annotations

import io
import re
from concurrent.futures import ThreadPoolExecutor
from itertools import chain, pairwise

import numpy as np

from controlcore.readers.values import THREADS, Column, as_texts
from controlcore.support.compiled import compiled

BLOCK = 2**18  # bytes split at a time; small enough to stay in the processor's cache


def plain_columns(stream: io.BytesIO, delimiter: str, width: int) -> list[Column]:
    """Split the remaining lines, if plain and of one shape; else leave them and return []."""
    start = stream.tell()
    gaps = b" \t" if delimiter == " " else delimiter.encode()
    whole = stream.getvalue()

    def split(bounds: tuple[int, int]) -> Column:
        data = whole[slice(*bounds)]
        if bounds[1] == len(whole):  # the end, which is often untidy
            data = data.rstrip(b"\n") + b"\n"
        if (ids := _naturals(data, gaps, width)) is None and delimiter == " " and _is_padded(data):
            data = b"\n".join(b" ".join(line.split()) for line in data.split(b"\n"))  # aligned
            ids = _naturals(data, gaps, width)
        return _cells(data, gaps, width) if ids is None else ids

    cuts = {whole.find(b"\n", at) + 1 or len(whole) for at in range(start, len(whole), BLOCK)[1:]}
    with ThreadPoolExecutor(THREADS) as pool:  # the kernel lets go of the interpreter's lock
        blocks = list(pool.map(split, pairwise(sorted({start, *cuts, len(whole)}))))
    if not all(map(len, blocks)):
        return []
    stream.seek(0, io.SEEK_END)
    if blocks and all(isinstance(block, np.ndarray) for block in blocks):
        return [np.concatenate([block[k::width] for block in blocks]) for k in range(width)]
    columns = (chain(*(as_texts(block[k::width]) for block in blocks)) for k in range(width))
    return [list(column) for column in columns] if blocks else []


def _is_padded(data: bytes) -> bool:
    spaced = b"\n" + data.replace(b"\t", b" ")
    return any(padding in spaced for padding in (b"  ", b" \n", b"\n "))


def _is_regular(shape: bytes, gaps: bytes, width: int) -> bool:
    """Whether text without its cells is one line's gaps, over and over."""
    line = shape[:width]
    return line.lstrip(gaps) == b"\n" and shape == line * (len(shape) // width)


def _cells(data: bytes, gaps: bytes, width: int) -> list[str]:
    """Return the cells of full lines with no comment, blank or awkward quote, or else []."""
    special = gaps + b"\n#%{" + b"'" * (b" " in gaps)
    if not _is_regular(data.translate(None, bytes(set(range(256)) - set(special))), gaps, width):
        return []
    lines = data.translate(bytes.maketrans(gaps, b"\n" * len(gaps))).decode()
    if '"' in lines:
        if '"' in re.sub(r'(?m)^"[^"\n]*"$', "", lines):
            return []
        lines = lines.replace('"', "")
    cells = list(map(str.strip, lines.split("\n")[:-1]))
    return [] if "" in cells else cells


def _naturals(data: bytes, gaps: bytes, width: int) -> np.ndarray | None:
    """Return the cells, if all are natural numbers of up to 18 digits with no leading zero.

    NumPy's and pandas's own parsers are slower, and would take 007 for 7.
    """
    ids = np.empty(len(data) // 2, dtype=np.int64)
    count = _parse(np.frombuffer(data, np.uint8), gaps[0], gaps[-1], width, ids)
    return (
        ids[:count].astype(np.int32 if ids[:count].max() < 2**31 else np.int64) if count else None
    )


@compiled
def _parse(text: np.ndarray, gap: int, other_gap: int, width: int, ids: np.ndarray) -> int:
    """Fill `ids` from lines of `width` numbers. Return their count, or 0 for any other text."""
    count = column = digits = value = 0
    for byte in text:
        if 48 <= byte <= 57:
            if digits == 18 or (digits and not value):
                return 0
            value, digits = 10 * value + (byte - 48), digits + 1
            continue
        column += 1
        if not digits or not (byte == 10 if column == width else byte in (gap, other_gap)):
            return 0
        ids[count] = value
        count += 1
        column, digits, value = 0 if column == width else column, 0, 0
    return count
