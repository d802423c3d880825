"""Whether a table is an adjacency matrix or an edge list, and the reading of the former."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from controlcore.network.headers import named_ends, plain
from controlcore.readers.edgelist import (
    MAX_TITLE,
    NO_HEADER,
    WITH_HEADER,
    header_row,
    read_adjlist,
    read_edgelist,
)
from controlcore.readers.job import Job, ReadError, show, use
from controlcore.readers.links import Links, name_nodes
from controlcore.readers.table import SAMPLE, Table
from controlcore.readers.values import INTEGER, MISSING, is_number, is_zero

TRUTH = {"true": "1", "false": "0", "": "0"}
EITHER = f"pass {use('matrix')} or {use('edgelist')}"


def read_table(table: Table, job: Job) -> Links:
    """Read a table as what it is."""
    if not table.rows:
        raise ReadError(
            "it is empty but for comments or blank cells; check that it was saved whole"
        )
    if job.format == "adjlist":
        return read_adjlist(table, job)
    if job.format not in (WITH_HEADER, NO_HEADER):
        _trim(table, job)
    if job.format.startswith("edgelist") or (job.format == "auto" and _names_ends(table)):
        return read_edgelist(table, job)
    rows = table.rows = _without_spare_columns(table, job)
    # A title in a file of spaces has several words, so only the matrix's shape reveals it.
    for title in range(0 if table.tail else min(MAX_TITLE, len(rows))):
        if (shape := _shape(rows[title:])) and (
            job.format == "matrix" or _is_matrix(*shape, table)
        ):
            table.skip_title(title, job)
            return _read_matrix(*shape, table, job)
        if table.delimiter != " " or is_number(rows[title][0]) or len(rows[title]) == len(rows[-1]):
            break
    if job.format == "matrix":
        raise ReadError(
            f"this is no square table of numbers ({len(rows):,} rows, the last with "
            f"{len(rows[-1]):,} cells); give every node a full row and a column"
        )
    if _resembles_matrix(rows[:SAMPLE]):
        raise ReadError(
            f"it looks like a matrix, but is not square ({len(rows):,} rows, the last with "
            f"{len(rows[-1]):,} cells); complete it, or if its first two columns are links "
            f"pass {use('edgelist')}"
        )
    return read_edgelist(table, job)


def _resembles_matrix(rows: list[list[str]]) -> bool:
    """Whether a table that is not square may be a cut-off or two-mode matrix."""
    top, *rest = rows
    cells = {cell for row in rest for cell in row[1:]}
    if len(top) < 3 or not rest or len(rest[0]) < 3 or not all(map(_is_entry, cells)):
        return False
    side = {row[0] for row in rest}
    labelled = side <= set(top[1:]) and not any(map(is_number, side))
    binary = cells <= {"0", "1", ""} and len({"".join(row[1:2]) for row in rest}) > 1
    return labelled or binary or (len(top) > 4 and len(set(map(len, rest[:-1]))) <= 1)


def _names_ends(table: Table) -> bool:
    commented = (named_ends(re.split(r"[\s,;]+", comment)) for comment in table.comments[-1:])
    konect = table.comments and re.match(r"%\s*(a?sym|bip)\b", table.comments[0])
    return header_row(table) is not None or any(commented) or bool(konect)


def _trim(table: Table, job: Job) -> None:
    """Remove a title of lone cells, and the empty columns on either side."""
    rows = table.rows
    lone = 0
    for row in rows[: min(MAX_TITLE, len(rows) - 1)]:
        filled = [cell for cell in row if cell]
        # "a," above other pairs is a broken link, while a title has words or a header below.
        if len(filled) > 1 or is_number(filled[0]):
            break
        lone += 1
    if lone and len(list(filter(None, rows[lone]))) > 1:
        worded = " " in "".join(rows[0]) or table.lines[lone] > table.lines[lone - 1] + 1
        if worded or not rows[lone][0] or table.delimiter == " " and is_number(rows[lone][0]):
            table.skip_title(lone, job)
    if table.tail:
        return
    left = min(next(k for k, cell in enumerate(row) if cell) for row in rows)
    right = max(map(len, rows))
    while not any(len(row) >= right and row[right - 1] for row in rows):
        right -= 1
    if left or right < max(map(len, rows)):
        table.rows = [row[left:right] for row in rows]


def _without_spare_columns(table: Table, job: Job) -> list[list[str]]:
    """Bring a labelled matrix's names to the front, and drop its columns of remarks or totals."""
    top, *rest = rows = table.rows
    if table.tail or not 2 <= len(rest) < len(top) or any(len(row) != len(top) for row in rest):
        return rows
    for k in (k for k, cell in enumerate(rest[0]) if cell in top and not _is_entry(cell)):
        names = {row[k] for row in rest}
        kept = [j for j, name in enumerate(top) if name in names and j != k]
        spare = set(range(len(top))) - {k, *kept}
        # A spare column of numbers may be a node whose row was cut off.
        lost = (j for j in spare if all(is_number(row[j]) for row in rest))
        if len(kept) == len(rest) and all(plain(top[j]) in ("total", "sum", "id") for j in lost):
            if spare:
                job.notes.append(f"ignored the columns {show([top[j] for j in sorted(spare)])}")
            return [[row[j] for j in (k, *kept)] for row in rows]
    return rows


def _is_entry(cell: str) -> bool:
    return is_number(cell) or cell.lower() in MISSING or cell.lower() in TRUTH


def _shape(rows: list[list[str]]) -> tuple[list[str], list[str], list[list[str]]] | None:
    """Split a square table into its column labels, row labels and entries."""
    top, width = rows[0], max(map(len, rows))
    if not len(rows) - 1 <= width <= len(rows) + 1:
        return None
    side = [row[0] for row in rows]
    n = len(rows) - 1
    names, rest = top[-n:], rows[1:]
    if n and width == n + 1 and len(top) >= n:
        corner = top[0] if len(top) > n else ""
        matching = sorted(set(names)) == sorted(side[1:]) and not is_number(corner)
        if matching or not all(map(_is_entry, names)) or (not corner and len(top) == n):
            # A row of a labelled matrix may stop early: a triangle, or blanks left off.
            return names, side[1:], [row[1:] + [""] * (width - len(row)) for row in rest]
    if any(len(row) != width for row in rows):
        return None
    if width == n:
        counting = top in ([str(k + start) for k in range(n)] for start in (0, 1))
        return (top, [], rest) if counting or not all(map(_is_entry, top)) else None
    if width == n + 2:
        return ([], side, [row[1:] for row in rows]) if not all(map(_is_entry, side)) else None
    return [], [], rows


def _is_matrix(top: list[str], side: list[str], body: list[list[str]], table: Table) -> bool:
    """Whether a square table is a matrix. Raises if it could as well be a list of links."""
    n = len(body)
    cells = {cell for row in body for cell in row}
    if top and sorted(top) == sorted(side) and n > 1:
        return n > 2 or all(map(_is_entry, cells))
    if n + bool(side and top) < 3 or sum(map(_is_entry, cells)) <= len(cells) - (n > 4) - 1:
        return False
    likely = (
        all(body[i][j] == body[j][i] for i in range(n) for j in range(i))
        or all(is_zero(body[i][i] or "0") for i in range(n))
        or cells <= {"0", "1", ""}
    )
    ids = all(INTEGER.fullmatch(cell) for row in body for cell in row[: 2 - bool(side)])
    if (likely and (n > 3 or top and side)) or (not ids and n > 2):
        return True
    if likely or n > 3:
        raise ReadError(
            f"this square table could be a matrix or an edge list; {EITHER}", table.lines[0]
        )
    return False


def _read_matrix(
    top: list[str], side: list[str], body: list[list[str]], table: Table, job: Job
) -> Links:
    n = len(body)
    lines = table.lines[-n:]
    order = list(range(n))
    if top and side and top != side:
        # R writes the columns of "a b" and 1 as a.b and X1, or as V1.
        alike = (re.fullmatch(f"[xv]?{plain(b)}", plain(a)) for a, b in zip(top, side, strict=True))
        if sorted(top) == sorted(side) and len(set(top)) == n:
            row_of = {name: i for i, name in enumerate(side)}
            order = [row_of[name] for name in top]
        elif side in ([str(k + start) for k in range(n)] for start in (0, 1)):
            side = top  # the rows are only numbered
        elif not all(alike) and job.format != "matrix":
            i = next(i for i in range(n) if top[i] != side[i])
            raise ReadError(
                f"this row is named {show(side[i])} but its column {show(top[i])}; name them "
                f"alike, list a two-mode network as links, or pass {use('matrix')} to pair them",
                lines[i],
            )
    names = side or top
    if not names and body[0][1:] == list(map(str, range(1, n))) == [row[0] for row in body[1:]]:
        job.notes.append("took the first row and column for entries (if labels, blank the corner)")
    labels: Sequence[Any] = name_nodes(list(map(str, range(n))), names, job) if names else range(n)
    return matrix_links(labels, body, lines, order, table.delimiter)


def matrix_links(
    labels: Sequence[Any], body: list[list[str]], lines: list[int], order: list[int], delimiter: str
) -> Links:
    """Return the non-zero cells as arcs. `order` gives the node of each column."""
    value = {cell: TRUTH.get(cell.lower(), cell) for row in body for cell in set(row)}
    zeros = {cell for cell in value if is_zero(value[cell])}
    words = {cell for cell in value if not is_number(value[cell])}
    sources, targets, weights = [], [], []
    for i, row in enumerate(body):
        for j, cell in zip(order, row, strict=True):
            if cell in zeros or (i == j and cell.lower() in MISSING | {"x"}):
                continue
            if cell in words:
                problem = f"the entry {show(cell)} is not a number; make it one (0: no link)"
                raise ReadError(problem, lines[i])
            sources.append(i)
            targets.append(j)
            weights.append(value[cell])
    ends = np.array([sources, targets], dtype=np.int32)
    return Links(labels, ends[0], ends[1], weights, True, lambda k: lines[sources[k]], delimiter)
