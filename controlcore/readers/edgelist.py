"""Tables with a link on each row, and adjacency lists."""

from __future__ import annotations

import re
import unicodedata
from contextlib import suppress
from decimal import Decimal

import numpy as np

from controlcore.network.headers import THING, WEIGHT, is_aside, named_ends, plain, words
from controlcore.readers.job import Job, ReadError, check_nodes, show, use
from controlcore.readers.links import WEIGHTED, Links
from controlcore.readers.table import SAMPLE, Table
from controlcore.readers.values import (
    INTEGER,
    MISSING,
    Column,
    as_texts,
    is_number,
    number_nodes,
)

MAX_TITLE = 20  # rows
JOINTS = {"--", "->", "<->", "pp", "pd"}  # as in "a -- b", or in Cytoscape's SIF
WITH_HEADER, NO_HEADER = "edgelist-with-header", "edgelist-no-header"
ATTRIBUTE = re.compile(r"""['"]weight['"]: (?:np\.\w+\()?['"]?([^,)}'"]+)""")  # networkx's


def read_edgelist(table: Table, job: Job) -> Links:
    """Read a table of links, finding its columns by name or by place."""
    header = _take_header(table, job)
    if not table.rows:
        raise ReadError("it has a header but no links; check that it was saved whole")
    counts = (
        len(row) == len(header) + 1 and row[0] == str(i) for i, row in enumerate(table.rows, 1)
    )
    if header and table.rows[0][-1] and all(counts):
        header = ["", *header]
        job.notes.append("took the first column for row numbers, which R leaves unnamed")
    ends = _ends(header, job)
    joints = set() if header else {"".join(row[1:2]) for row in table.rows if len(row) > 2}
    if joints and joints <= JOINTS and all(len(row) > 2 for row in table.rows):
        ends = (0, 2)
    _check_rows(table, header, ends, job)
    labels, (sources, targets) = number_nodes(*map(table.column, ends))
    links = Links(labels, sources, targets, None, False, table.line_of, table.delimiter)
    links.weights = _weights(table, header, ends, job)
    _apply_comments(links, table.comments, job)
    if "->" in joints and ends == (0, 2):
        links.directed = np.array([joint == "->" for joint in table.column(1)])
    for k, name in enumerate(map(plain, header)):
        if name in ("type", "directed", "direction") and k not in ends:
            yes = ("true", "1", "yes") if name == "directed" else ("directed",)
            links.directed |= np.array([cell.lower() in yes for cell in as_texts(table.column(k))])
    _note_doubts(links, table, header, job)
    return links


def read_adjlist(table: Table, job: Job) -> Links:
    """Read rows that each hold a node and then its neighbours."""
    rows = [[cell for cell in row if cell] for row in table.rows]
    rows += map(list, zip(*map(as_texts, table.tail), strict=True))
    labels, [nodes] = number_nodes([cell for row in rows for cell in row])
    lengths = np.array([len(row) for row in rows])
    heads = np.cumsum(lengths) - lengths
    return Links(labels, np.repeat(nodes[heads], lengths - 1), np.delete(nodes, heads))


def header_row(table: Table) -> int | None:
    """Return the row that names a link's ends, if one near the top does."""
    rows = table.rows[:SAMPLE]
    for i, row in enumerate(rows[:MAX_TITLE]):
        if ends := named_ends(row):
            names = {row[k] for k in ends}
            cells = {cell for other in rows if other != row for cell in other}
            # Nodes may be called "source" or "v1" too, but then they recur, or have siblings.
            sibling = re.compile(re.escape(row[ends[0]][:-1]) + r"(\d+|[A-Za-z])")
            numbered = row[ends[0]][:-1] == row[ends[1]][:-1] and any(map(sibling.fullmatch, cells))
            return None if names & cells or numbered or any(map(is_number, row)) else i
    return None


def _take_header(table: Table, job: Job) -> list[str]:
    """Remove the title and header from a table, and return the header, or []."""
    if job.format == NO_HEADER:
        return []
    if job.format == WITH_HEADER:
        return table.pop()
    if (at := header_row(table)) is not None:
        table.skip_title(at, job)
        header = table.pop()
        if header in table.rows:  # files that were joined
            kept = [i for i, row in enumerate(table.rows) if row != header]
            table.rows, table.lines = [table.rows[i] for i in kept], [table.lines[i] for i in kept]
        return header
    first, *rest = rows = table.rows[:SAMPLE]
    if list(map(plain, first[:2])) == ["id", "label"]:
        raise ReadError(f"this is a table of nodes; give that of links, or pass {use(WITH_HEADER)}")
    width = len(rows[-1])
    if not first[0] and width > 2 and _counts_up([row[0] for row in rest]):
        return table.pop()  # pandas and R write the row numbers under a blank name
    numeric = [all(map(is_number, row[:2])) for row in rows]
    lead = numeric.index(True) if True in numeric else 0
    cells = [cell for row in rows[:lead] for cell in row[:2]]
    if 0 < lead <= min(MAX_TITLE, len(rows) - lead) and all(numeric[lead:]):
        # Words above numbers, unless they are links between a name and a number.
        above = rows[lead - 1]
        if len(above) != width or not any(is_number(c) or c.lower() in MISSING for c in above[:2]):
            named = len(above) == width or len(above) == width - 1 > 1
            if len(set(cells)) == len(cells) or "" in cells:
                table.skip_title(lead - named, job)
                if named:
                    job.notes.append(f"took line {table.lines[0]} ({_brief(above)}) for a header")
                return table.pop() if named else []
    if rest and not any(cell in row[:2] for cell in first[:2] for row in rest):
        names = [plain(cell) for cell in first]
        contrast = any(
            not is_number(cell)
            and (k < 2 or cell.lower() not in MISSING | {"inf", "-inf"})
            and all(k < len(row) and is_number(row[k]) for row in rest)
            and (len(rest) > 2 or WEIGHT.fullmatch(names[k]))
            for k, cell in enumerate(first)
        )
        generic = all(len(name) > 1 and THING.fullmatch(name) for name in names[:2])
        data = any(map(is_number, first)) or first[0].lower() in MISSING - {""}
        if (contrast or generic) and not data and len(first) > 1:
            job.notes.append(f"took line {table.lines[0]} ({_brief(first)}) for a header")
            return table.pop()
        gap = len(rest) > 1 and table.lines[1] - table.lines[0] > table.lines[2] - table.lines[1]
        wordy = len(first) > max(map(len, rest)) and not is_number(first[-1])
        strange = not set(first) & {cell for row in rest for cell in row}
        if strange and not is_number(first[0]) and (gap or wordy):
            table.skip_title(1, job)
            return _take_header(table, job) if table.lines[0] < MAX_TITLE else []
    for comment in reversed(table.comments):
        names = re.split(r"\s*[,;\t]\s*|\s+", re.sub(r"(?i)^[#%\s]*(\w+:)?", "", comment).strip())
        if len(names) <= width and (named_ends(names) or plain(names[-1]) in ("time", "weight")):
            return names + [""] * (width - len(names))
    return []


def _ends(header: list[str], job: Job) -> tuple[int, int]:
    names = [plain(name) for name in header]
    free = [
        k for k, name in enumerate(header) if not (is_aside(name) or WEIGHT.fullmatch(names[k]))
    ]
    named = named_ends(header)
    ends = named or ((free[0], free[1]) if len(free) > 1 else (0, 1))
    if any(k < max(ends) and k not in ends for k in (free if named else range(len(header)))):
        job.notes.append(f"took {show(header[ends[0]])} and {show(header[ends[1]])} for the nodes")
    return ends


def _check_rows(table: Table, header: list[str], ends: tuple[int, int], job: Job) -> None:
    """Refuse a row that lacks an end, or whose extra fields may be nodes or parts of names."""
    width = len(header) or min(map(len, table.rows))
    last = max(ends)
    if job.format == "auto" and all(re.fullmatch(r"[(\[][^)\]]*|.*:", r[0]) for r in table.rows):
        raise ReadError(
            f"{show(table.rows[0][0])} looks like part of a list; remove the brackets or colons, "
            f"or quote the names and pass {use('edgelist')}",
            table.lines[0],
        )
    for row, line in zip(table.rows, table.lines, strict=True):
        if len(row) <= last or not (row[ends[0]] and row[ends[1]]):
            problem = "one field" if sum(map(bool, row)) == 1 else "an end missing"
            raise ReadError(
                f"{_brief(row)} has {problem}, but a link needs two nodes; mend the line, or put "
                f"# before it (for rows of a node and its neighbours: {use('adjlist')})",
                line,
            )
    for row, line in zip(table.rows, table.lines, strict=True):
        if len(row) > width and any(row[width:]) and job.format == "auto":
            extra = next(filter(None, row[width:]))
            # A lone weight after names, or a remark after numbers, cannot be part of a link.
            if all(map(INTEGER.fullmatch, row[:2])):
                harmless = not INTEGER.fullmatch(extra)
            else:
                harmless = len(row) == 3 and is_number(extra) and not is_number(row[1])
            if not (harmless or extra.startswith(("#", "{"))):
                raise ReadError(
                    f"{_brief(row)} has {len(row)} fields, but another line has {width}; quote "
                    f"names that hold the delimiter, or pass {use('edgelist')} "
                    f"to ignore the extra fields, or {use('adjlist')} if they are neighbours",
                    line,
                )


def _weights(table: Table, header: list[str], ends: tuple[int, int], job: Job) -> Column | None:
    rows = table.rows[:SAMPLE]
    if not header and any(row[-1].startswith("{") for row in rows):
        found = [ATTRIBUTE.search(cell) for cell in as_texts(table.column(2))]
        return [match[1] if match else "" for match in found] if any(found) else None
    width = max(map(len, table.rows))
    names = [plain(name) for name in header] + [""] * width
    spare = [k for k in range(width) if k not in ends]
    if named := [k for k in spare if WEIGHT.fullmatch(names[k])]:
        return table.column(min(named, key=lambda k: "weight" not in names[k]))
    if konect := _konect(table.comments):
        return table.column(2) if width > 2 and konect[2] != "unweighted" else None
    spare = [k for k in spare if any(k < len(row) and row[k] for row in table.rows)]
    if not job.weighted:
        if spare and not named_ends(header):
            job.notes.append(f"ignored all but columns {ends[0] + 1} and {ends[1] + 1}")
        return None
    numeric = [
        k
        for k in spare
        if any(k < len(row) and is_number(row[k]) for row in rows)
        and not (k < len(header) and (names[k] or k < ends[0]) and is_aside(header[k]))
        and not (names[k] and "id" in words(header[k]))
    ]
    if not numeric:
        raise ReadError(f'no column holds weights; name one "weight", or leave out {WEIGHTED}')
    k = numeric[0]
    cells = ["".join(row[k : k + 1]) for row in rows]
    times = all(re.fullmatch(r"([89]|1\d)\d{8}(\d{3})?", cell) for cell in cells)
    counts = _counts_up(cells) and len(cells) > (1 if cells[0] == "0" else 5)
    if (len(numeric) > 1 or ((times or counts) and not names[k])) and job.format == "auto":
        raise ReadError(
            f"column {k + 1} may hold ids or times rather than "
            f'weights; name the right column "weight", or pass {use("edgelist")} to take this one',
            table.lines[0],
        )
    job.notes.append(f"took column {show(header[k]) if names[k] else k + 1} for the weights")
    return table.column(k)


def _konect(comments: list[str]) -> re.Match[str] | None:
    """Match KONECT's kind of network and of weights, and the counts of links and nodes."""
    pattern = r"%\s*(sym|asym|bip)\s+(\w+)[ \t]*(?:\n%\s*(\d{1,18})\s+(\d{1,18})\s+(\d{1,18})\b)?"
    return re.match(pattern, "\n".join(comments))


def _apply_comments(links: Links, comments: list[str], job: Job) -> None:
    """Act on what SNAP and KONECT declare above the links."""
    text = "\n".join(comments)
    links.directed = bool(re.search(r"(?im)^[#%\s]*directed\b(?!\W*(false|no|0)\b)", text))
    stated = re.search(r"(?m)^#\s*Nodes:\s*(\d{1,18})", text)
    if stated and int(stated[1]) != len(links.labels):
        job.notes.append(f"it declares {stated[1]} nodes, but its links name {len(links.labels)}")
    if not (konect := _konect(comments)):
        return
    links.directed = konect[1] == "asym"
    if konect[3] and int(konect[3]) != len(links.sources):
        job.notes.append(f"it declares {konect[3]} links, but lists {len(links.sources)}")
    two_mode = konect[1] == "bip"
    labels: list[object] = []
    groups = [["sources"], ["targets"]] if two_mode else [["sources", "targets"]]
    for group, side, size in zip(groups, ("left", "right"), konect.groups("0")[3:], strict=False):
        used = np.unique(np.concatenate([getattr(links, end) for end in group]))
        ids = [links.labels[row] for row in used.tolist()]
        if isinstance(ids[0], int) and ids[0] >= 1 and ids[-1] <= check_nodes(int(size)):
            ids += sorted(set(range(1, int(size) + 1)) - set(ids))  # those with no link
        for end in group:
            setattr(links, end, np.searchsorted(used, getattr(links, end)) + len(labels))
        labels += [f"{side} {id}" for id in ids] if two_mode else ids
    links.labels = labels
    if two_mode:
        job.notes.append("it is two-mode, so labelled the sides' nodes 'left 1', 'right 1', ...")


def _note_doubts(links: Links, table: Table, header: list[str], job: Job) -> None:
    """Say so where a sound reading may still not be the one meant."""
    first, n, m = table.rows[0], len(links.labels), len(links.sources)
    named = isinstance(links.labels[0], str)
    if not header and job.format == "auto" and m > 1 and not _konect(table.comments):
        ends = [links.sources[0], links.targets[0]]
        apart = named and not np.isin([links.sources[1:], links.targets[1:]], ends).any()
        sizes = m > 5 and first[-1] == str(m - 1) and first[0] in map(str, range(n - 2, n + 1))
        if (apart and not all(map(is_number, first[:2]))) or sizes:
            job.notes.append(
                f"took line {table.lines[0]} ({_brief(first)}) for a link (if it is a header: "
                f"{use(WITH_HEADER)})"
            )
    if not named:
        return
    odd = [name for name in links.labels[:SAMPLE] if not is_number(name)]
    if 0 < 3 * len(odd) < min(n, SAMPLE):
        job.notes.append(f"took {show(odd[0])} for a node, though most nodes are numbers")
    seen: dict[object, str] = {}
    for name in links.labels:
        if (twin := seen.setdefault(_looks(name), name)) != name:
            job.notes.append(
                f"kept apart names that look alike, such as {twin!a:.60} and {name!a:.60}"
            )
            break


def _looks(name: str) -> object:
    """Reduce a name to what is the same in 1 and 1.0, or in Cy and CY."""
    if name[0].isdigit():
        with suppress(ArithmeticError):
            return Decimal(name)
    return " ".join(unicodedata.normalize("NFKC", name).casefold().rstrip(".").split())


def _counts_up(cells: list[str]) -> bool:
    return any(cells == [str(start + i) for i in range(len(cells))] for start in (0, 1))


def _brief(row: list[str]) -> str:
    return show(" ".join(row[:10]).strip())
