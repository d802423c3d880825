"""From delimited text or a workbook to a table of cells, without its comments."""

from __future__ import annotations

import csv
import io
import re
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Any

import numpy as np

from controlcore.network.headers import named_ends
from controlcore.readers.bulk import plain_columns
from controlcore.readers.job import Job, ReadError, counted, decoding, show
from controlcore.readers.values import INTEGER, Column, as_texts, is_number

SAMPLE = 1000  # lines from which the layout is judged
ABOUT = re.compile(r"read ?me|notes?\b|about|info|legend|codebook", re.I)  # sheets of no data
MARKS = ("#", "%")
QUOTED = r'"(?:[^"]|"")*"'
# In quotes, or networkx's {attributes}, or a comment, or up to the next space.
WORD = re.compile(rf"""({QUOTED}|'[^']*')(?!\S)|(\{{['"}}].*)|[#%]\s.*|([^ \t]+)""")


@dataclass
class Table:
    """Rows of cells and their line numbers. The plain tail of a long file is kept as columns."""

    rows: list[list[str]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    comments: list[str] = field(default_factory=list)  # those above the first row
    delimiter: str = ""
    tail: list[Column] = field(default_factory=list)
    tail_line: int = 0

    def column(self, k: int) -> Column:
        """Return a column, with "" where a row is too short."""
        head = [row[k] if k < len(row) else "" for row in self.rows]
        if not self.tail:
            return head
        tail = self.tail[k] if k < len(self.tail) else [""] * len(self.tail[0])
        natural = (INTEGER.fullmatch(cell) and cell.isdigit() and len(cell) < 19 for cell in head)
        if isinstance(tail, np.ndarray) and all(natural):
            small = max(map(len, head), default=0) < 10
            return np.concatenate([np.array(head, dtype=np.int32 if small else np.int64), tail])
        return head + as_texts(tail)

    def line_of(self, row: int) -> int:
        """Return a row's line number."""
        return self.lines[row] if row < len(self.rows) else self.tail_line + row - len(self.rows)

    def pop(self) -> list[str]:
        """Remove the first row and return it."""
        del self.lines[0]
        return self.rows.pop(0)

    def skip_title(self, count: int, job: Job) -> None:
        """Remove the first rows, and say so."""
        if count:
            start = show(" ".join(self.rows[0]).strip())
            job.notes.append(f"skipped {counted(count, 'line')} of title ({start})")
            del self.rows[:count], self.lines[:count]


def read_text(data: bytes, job: Job) -> Table:
    """Split text at the delimiter that its first lines use."""
    stream = io.BytesIO(data)
    head = [line.decode() for line in islice(stream, SAMPLE)]
    if declared := re.fullmatch(r'"?sep=(.)"?\s*', head[0]):  # Excel's hint
        head[0] = ""
    delimiter = declared[1] if declared else _delimiter(head)
    tail: list[Column] = []
    if len(head) == SAMPLE and not any(line.count('"') % 2 for line in head):
        rows = _gather(_split(head, delimiter), delimiter, Job(job.name)).rows
        if len(rows) > SAMPLE // 2 and len(rows[-1]) < SAMPLE // 10:  # and so not a matrix
            tail = plain_columns(stream, delimiter, len(rows[-1]))
    table = _gather(_split(chain(head, map(bytes.decode, stream)), delimiter), delimiter, job)
    table.tail, table.tail_line = tail, SAMPLE + 1
    return table


def read_workbook(data: bytes, job: Job) -> Table:
    """Return the cells of a workbook's sheet."""
    import openpyxl

    def rows(sheet: Any) -> Iterator[Any]:
        sheet.reset_dimensions()  # some writers state them wrongly
        return sheet.iter_rows(values_only=True)

    def cells(values: Any, formulas: Any, line: int) -> list[str]:
        if any(v is None and f is not None for v, f in zip(values, formulas, strict=True)):
            raise ReadError("a formula has no value; make it give one, and save it in Excel", line)
        exact = (int(v) if isinstance(v, float) and v.is_integer() else v for v in values)
        return ["" if value is None else str(value).strip() for value in exact]

    with decoding("workbook"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
        book, written = (
            openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values)
            for values in (True, False)
        )
        names = [sheet.title for sheet in written.worksheets if any(map(any, rows(sheet)))]
        likely = [name for name in names if re.search("edge|link", name, re.I)]
        likely = likely or [name for name in names if not ABOUT.search(name)]
        name = job.pick("sheet with content", names, likely)
        both = enumerate(zip(rows(book[name]), rows(written[name]), strict=True), 1)
        found = [(line, cells(*row, line)) for line, row in both]
    width = max(len(row) for _, row in found)
    job.check_size(width * len(found))
    padded = ((line, row + [""] * (width - len(row))) for line, row in found)
    return _gather(((n, row, row[0].startswith(MARKS)) for n, row in padded), "\t", job)


def split_words(line: str) -> list[str]:
    """Split a line at runs of spaces and tabs, except within quotes."""
    if not re.search(r"[\"'{#%]|[^\S \t\n]", line):
        return line.split()
    found = WORD.findall(line.strip())
    return [
        quoted[1:-1].replace('""', '"') if quoted else braces or bare
        for quoted, braces, bare in found
        if quoted or braces or bare
    ]


def _delimiter(lines: list[str]) -> str:
    for line in lines[:30]:
        for delimiter in "\t;,|" if not line.startswith(MARKS) else "":
            if named_ends(line[:1000].split(delimiter)):
                return delimiter
    lines = [re.sub(rf"{QUOTED}|\s\{{.*|\s[#%]\s.*", "x", line[:1000]) for line in lines]
    lines = [line for line in lines if line.strip(" \t\n;,")]
    lines = [line for line in lines if not line.lstrip().startswith(MARKS)] or lines

    def most(pattern: str) -> bool:
        return 2 * sum(bool(re.search(pattern, line)) for line in lines[-200:]) >= len(lines[-200:])

    # Two numbers and a space are two nodes, whatever tabs or decimal commas follow.
    spaced = any(re.match(r"\s*\d[\d,.]*(?<!,) +-?\d[\d,.]*(\s|$)", line) for line in lines)
    if spaced and most(r"^\s*\d[\d,.]*(?<!,)\s+-?\d[\d,.]*(\s|$)"):
        return " "
    if len({len(line.split()) for line in lines}) == 1 and len({"\t" in s for s in lines}) == 2:
        return " "  # tabs on some lines and spaces on others
    if most(r"^[^\s,;]+ +[^\s,;]+ +-?\d+(,\d+)?\s*$"):
        return " "
    return next((d for d in "\t;,|" if most(rf"[{d}].*\S" if d == "\t" else f"[{d}]")), " ")


def _split(lines: Iterable[str], delimiter: str) -> Iterator[tuple[int, list[str], bool]]:
    """Yield each row's line number and cells, and whether it begins like a comment."""
    numbered = enumerate(lines, 1)
    for number, line in numbered:
        marked = line.lstrip().startswith(MARKS)
        if delimiter == " ":
            cells = line.split() if marked else split_words(line)
            if not marked and line.count('"') % 2 and re.search(r'(^|\s)"', line):
                raise ReadError("a quote is never closed; close or remove it", number)
            yield number, cells, marked
            continue
        if marked or '"' not in line:
            cells = line.split(delimiter)
        else:  # a quoted cell may run on over the next lines
            padding = re.compile(rf"((?:^|[{delimiter}]) *{QUOTED}) +(?=[{delimiter}]|$)")
            more = (padding.sub(r"\1", text) for text in chain([line], (t for _, t in numbered)))
            try:
                cells = next(
                    csv.reader(more, delimiter=delimiter, skipinitialspace=True, strict=True)
                )
            except csv.Error as error:
                raise ReadError(
                    f'a quoted cell is not closed properly ({error}); write a quote in it as ""',
                    number,
                ) from None
        if "#" in cells[-1] and is_number((cut := cells[-1].partition(" #")[0]).strip()):
            cells[-1] = cut
        yield number, [cell.strip() for cell in cells], marked


def _gather(rows: Iterable[tuple[int, list[str], bool]], delimiter: str, job: Job) -> Table:
    """Collect rows, and tell comments from rows that begin with a name such as #python."""
    found = [row for row in rows if any(row[1])]
    plain = [cells for _, cells, marked in found if not marked]
    sample = plain[-SAMPLE:] or [cells for _, cells, _ in found[-1:]]
    width = len(sample[-1]) if sample else 0
    numbered = all(is_number(cells[0]) for cells in sample[len(sample) // 2 :])

    def doubtful(cells: list[str]) -> bool:
        glued = re.match(r"[#%]\w", cells[0]) and len(cells) == width > 1
        return bool(glued) and not numbered and not named_ends(cells)

    tags = len(plain) < len(found) and any(
        len(cells) > 1 and re.match(r"[#%]\w", cells[1]) for _, cells, _ in found
    )
    table = Table(delimiter=delimiter)
    doubts: dict[str, int] = {}
    for line, cells, marked in found:
        if marked and doubtful(cells):
            marked = not (tags or (table.rows and delimiter != " "))
            if not tags:
                doubts.setdefault("comments (quote a name)" if marked else "names", line)
        if not marked:
            table.rows.append(cells)
            table.lines.append(line)
        elif not table.rows:
            table.comments.append(delimiter.join(cells))
    for kind, line in doubts.items():
        job.notes.append(f"took words that begin with # or %, as on line {line}, for {kind}")
    return table
