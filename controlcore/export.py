"""Write tables as CSV files that a spreadsheet opens as they were meant."""

from __future__ import annotations

import csv
import io
import numbers
import os
import re
import shutil
import sys
import uuid
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

__all__ = ["csv_text", "write_csv"]

# With the full-width forms, which East Asian versions of Excel also evaluate.
FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


def csv_text(header: Iterable[object], rows: Iterable[Iterable[object]]) -> str:
    """Return a table as CSV text. Text that looks like a formula gets a leading apostrophe.

    Examples
    --------
    >>> csv_text(["driver"], [["=1+1"], [-3], ["Zoë"]]).split()
    ['driver', "'=1+1", '-3', 'Zoë']
    """
    text = io.StringIO()
    plain, quoted = csv.writer(text), csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    for row in (header, *rows):
        cells = [_cell(value) for value in row]
        # Some spreadsheets split at these too, which would let "a;=1+1" start a formula.
        splits = any(isinstance(cell, str) and (";" in cell or "\t" in cell) for cell in cells)
        (quoted if splits else plain).writerow(cells)
    return text.getvalue()


def write_csv(
    path: str | os.PathLike[str],
    header: Iterable[object],
    rows: Iterable[Iterable[object]],
    *,
    inputs: Iterable[str | os.PathLike[str]] = (),
) -> None:
    """Save `csv_text` whole or not at all, in UTF-8 with the byte-order mark that Excel needs.

    Parameters
    ----------
    path
        The file to write. An existing one is replaced, but a stream such as ``/dev/stdout``, a
        pipe or a device is written to.
    header, rows
        The columns' names, and the cells of each row.
    inputs
        Files that must not be replaced, under any name.

    Raises
    ------
    ValueError
        If `path` is one of `inputs`.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_csv(f"{folder}/drivers.csv", ["driver"], [["Zoë"], [7]])
    ...     Path(folder, "drivers.csv").read_text("utf-8-sig").split()
    ['driver', 'Zoë', '7']
    """
    target = Path(os.path.realpath(os.path.expanduser(path)))  # write through a link, and keep it
    for source in map(os.path.expanduser, inputs):
        if target.is_file() and os.path.exists(source) and target.samefile(source):
            raise ValueError(f"{path} is the input {source}; choose another name for the output")
    content = csv_text(header, rows).encode("utf-8-sig")
    if (descriptor := _open_stream(os.path.expanduser(path))) is not None:
        sys.stdout.flush()  # what was printed before stays before
        with open(descriptor, "wb", closefd=False) as stream:
            stream.write(content)
        return
    if target.exists() and not target.is_file():  # a pipe or device is not to be replaced
        target.write_bytes(content)
        return
    draft = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with open(draft, "xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except OSError as error:  # name the user's file, not the draft
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        if draft.exists():
            draft.unlink()


def _open_stream(path: str) -> int | None:
    """Return the descriptor through which this process already writes to a path, if it does."""
    step = os.path.abspath(path)
    for _ in range(40):  # follow links, as from /dev/stdout, but stop short of the file behind
        folder, name = os.path.split(step)
        folder = os.path.realpath(folder)
        if name.isdigit() and re.fullmatch(rf"/dev/fd|/proc/{os.getpid()}(/task/\d+)?/fd", folder):
            return int(name)
        if not os.path.islink(step):
            break
        step = os.path.join(folder, os.readlink(step))
    for descriptor in (1, 2):  # as in: --drivers log >> log
        with suppress(OSError):
            if os.path.samestat(os.stat(path), os.fstat(descriptor)):
                return descriptor
    return None


def _cell(value: object) -> object:
    if value is None or isinstance(value, numbers.Real):
        return value
    text = str(value)
    return "'" + text if text.lstrip().startswith(FORMULA_STARTS) else text
