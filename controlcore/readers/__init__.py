"""Read a network from the files that network scientists download or save.

A file passes through `content`, then the reader of its format, which lists its links as they
stand, and then `links.clean`, which makes the `Network`.
"""

from __future__ import annotations

import os
import re
import warnings
from pathlib import Path
from typing import IO, Any

from controlcore.network import Network
from controlcore.readers.arrays import read_mat, read_npz
from controlcore.readers.content import as_utf8, unpack
from controlcore.readers.edgelist import NO_HEADER, WITH_HEADER
from controlcore.readers.gml import read_gml
from controlcore.readers.job import CleaningWarning, Job, ReadError, show, use
from controlcore.readers.layout import read_table
from controlcore.readers.links import Links, clean
from controlcore.readers.market import read_market
from controlcore.readers.pajek import read_pajek
from controlcore.readers.table import read_text, read_workbook
from controlcore.readers.xmlgraph import read_gexf, read_graphml

__all__ = ["FORMATS", "CleaningWarning", "ReadError", "read_network"]

_TABLES = ("auto", "edgelist", WITH_HEADER, NO_HEADER, "adjlist", "matrix")
_BINARY = {"mat": read_mat, "npz": read_npz}
_TEXT = {
    "pajek": read_pajek,
    "gml": read_gml,
    "graphml": read_graphml,
    "gexf": read_gexf,
    "mtx": read_market,
}
FORMATS = (*_TABLES, "xlsx", *_TEXT, *_BINARY)

# How each kind of text begins, after its comments.
_BEGINNINGS = {
    "pajek": r"\*\s*(vertices|network|edges|arcs)\b",
    "gml": r'(\w+\s+("[^"]*"|[\d.]+)\s+)*graph\s*\[',
    "graphml": r"<(\w+:)?graphml\b",
    "gexf": r"<(\w+:)?gexf\b",
}
_FOREIGN = {
    "an HTML web page": r"<(html|head|body|title|meta|script|div|h1|p)[\s>]",
    "XML of another kind": r"<[\w:]+(\s+[\w:]+=|>\s*<|/>)",
    "a server's error message": r"[45]\d\d:? (not found|forbidden|unauthorized|bad gateway)",
    "a Git LFS pointer": r"version https://git-lfs",
    "JSON": r'\{\s*["}]|\[\s*[\[{\]]',
    "a Graphviz file": r'(strict\s+)?(di)?graph\s*("[^"]*"|\w*)\s*\{',
    "a UCINET DL file": r"dl[\s,]+n[mrc]?\s*=",
    "a GDF file": r"nodedef>",
    "a DIMACS file": r"(c\b.*\n)*p\s+[a-z]+\s+\d+\s+\d+",
    "an RTF document": r"\{\\rtf",
}
_PREAMBLE = re.compile(
    r"(\s+|[#%].*|<\?.*?\?>|<!--(?s:.*?)-->|<!DOCTYPE[^>\[]*(\[(?s:.*?)\]\s*)?>)*+", re.I
)


def read_network(
    path: str | os.PathLike[str] | IO[bytes] | IO[str],
    *,
    format: str | None = None,
    weighted: bool = False,
    keep_self_loops: bool = False,
    symmetrize: bool = False,
) -> Network:
    """Read a network from a file, cleaned as the paper does: no self-loops, each link once.

    Parameters
    ----------
    path
        An edge list or adjacency matrix (text or .xlsx), or a Pajek, GML, GraphML, GEXF, Matrix
        Market, MATLAB or .npz file. It may be compressed, or in an archive. An open file is
        read from where it stands, and left open.
    format
        One of `FORMATS`, where the content leaves doubt. A colon and a name after it choose a
        sheet, variable or member of an archive, as in ``"mat:A"`` or ``"auto:edges.csv"``.
    weighted
        Keep the weights. Otherwise each link counts 1.
    keep_self_loops
        Keep the links from a node to itself.
    symmetrize
        Make one-way arcs undirected, rather than refuse them.

    Returns
    -------
    Network
        Its labels are integers if all are written as such, and otherwise the file's own text.

    Raises
    ------
    ReadError
        If the file is malformed, ambiguous, or past a limit.
    FileNotFoundError
        If there is no such file.

    Warns
    -----
    CleaningWarning
        Once, with all that was dropped or assumed.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = Path(folder, "links.csv").write_text("Source,Target\\nAda,Bo\\nBo,C#\\n")
    ...     read_network(f"{folder}/links.csv").labels
    ('Ada', 'Bo', 'C#')
    """
    kind, _, part = (format or "auto").partition(":")
    if (kind := kind.lower()) not in FORMATS:
        raise ValueError(f"there is no format {format!r}; choose from {', '.join(FORMATS)}")
    is_open = not isinstance(path, str | bytes | os.PathLike)
    source: Any = path if is_open else Path(os.fsdecode(path)).expanduser()  # type: ignore[arg-type]
    job = Job(
        str(getattr(path, "name", "<stream>") if is_open else path),
        kind,
        part,
        weighted,
        keep_self_loops,
        symmetrize,
    )
    try:
        links = _read(source, job)
        if job.part:
            raise ReadError(f"it has no part {show(job.part)}; correct the name after the colon")
        network = clean(links, job)
    except (FileNotFoundError, NotADirectoryError):
        cure = "download it first" if "://" in job.name else "check the name and the folder"
        raise FileNotFoundError(f"{job.name}: no such file; {cure}") from None
    except ReadError as error:
        error.file = job.name
        raise
    if job.notes:
        warnings.warn(f"{job.name}: {'; '.join(job.notes)}", CleaningWarning, stacklevel=2)
    return network


def _read(path: Path | IO[Any], job: Job) -> Links:
    data, binary = unpack(path, job)
    suffixes = Path(job.name.lower()).suffixes[-2:]
    if job.format == "auto" and ".mat" in suffixes and b"\0" in data[:20]:
        binary = binary or "mat"  # version 4 has no signature
    if (job.format in _BINARY and data) or (binary in _BINARY and job.format in ("auto", "matrix")):
        return _BINARY[job.format if job.format in _BINARY else str(binary)](data, job)
    if job.format == "xlsx" or (binary == "xlsx" and job.format in _TABLES):
        job.format = "auto" if job.format == "xlsx" else job.format
        return read_table(read_workbook(data, job), job)
    data = as_utf8(data, job)
    if not data or data.isspace():
        raise ReadError("the file is empty; download or save it again")
    if job.format == "auto":
        job.format = _recognise(data, suffixes)
    if job.format in _TEXT:
        return _TEXT[job.format](data, job)
    return read_table(read_text(data, job), job)


def _recognise(data: bytes, suffixes: list[str]) -> str:
    """Name the format of text by its content, or failing that by its name."""
    if re.match(rb"(?i)\s*%+\s*MatrixMarket", data):
        return "mtx"
    whole = data[:100_000].decode(errors="ignore")
    text = _PREAMBLE.sub("", whole, count=1)
    for format, pattern in _BEGINNINGS.items():
        if re.match(pattern, text, re.I):
            return format
    for what, pattern in _FOREIGN.items():
        if re.match(pattern, "<html>" if "<!doctype html" in whole[:200].lower() else text, re.I):
            raise ReadError(
                f"this is {what}, not a network in a known format; download the raw data, or "
                f"export it as GraphML or CSV (if it is a list of links: {use('edgelist')})",
                whole.count("\n", 0, len(whole) - len(text)) + 1,
            )
    return next((s[1:] for s in suffixes if s[1:] in (*_TEXT, "adjlist")), "auto")
