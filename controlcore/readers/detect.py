"""Stage 2: name the format of text, by its content or failing that by its name."""

from __future__ import annotations

import re

from controlcore.readers.formats import matrix_market, metis, sif
from controlcore.readers.request import ReadError

# How each kind of text begins, after its comments.
_BEGINNINGS = {
    "pajek": r"\*\s*(vertices|network|edges|arcs)\b|(.*\n){1,20}?[ \t]*\*vertices\s+\d",
    "gml": r'(\w+\s+("[^"]*"|[\d.]+)\s+)*graph\s*\[',
    "graphml": r"<(\w+:)?graphml\b",
    "gexf": r"<(\w+:)?gexf\b",
    "json": r'\{\s*["}]|\[\s*[\[{\]]',
}
_AGAIN = "download the raw data"
_SAVE = "and save it with networkx.write_graphml"
# What stays unread: how it begins, and the way to convert it.
_FOREIGN = {
    "an HTML web page": (r"<(html|head|body|title|meta|script|div|h1|p)[\s>]", _AGAIN),
    "a TNTP file": (
        r"<(number of \w+|first thru node)>|~\s*init.node",
        "keep only the numbered rows below the line that begins with ~",
    ),
    "XML of another kind": (r"<[\w:]+(\s+[\w:]+=|>\s*<|/>)", "export it as GraphML"),
    "a server's error message": (r"[45]\d\d:? (not found|forbidden|unauthorized|bad gat)", _AGAIN),
    "a Git LFS pointer": (r"version https://git-lfs", _AGAIN),
    "a Graphviz DOT file": (
        r'(\s+|//.*|/\*(?s:.*?)\*/)*+(strict\s+)?(di)?graph\s*("[^"]*"|[\w.]*)\s*\{',
        "convert it with Graphviz's gv2gml",
    ),
    "a UCINET DL file": (
        r"dl([\s,]+(n[mrc]?\s*[=\s]\s*\d|format\b))",
        "export it from UCINET as a Pajek file, or load it with igraph.Graph.Read_DL",
    ),
    "a MATPOWER case": (
        r"function\s.*=|mpc\.\w+\s*=",
        "save the first two columns of mpc.branch, as with writematrix",
    ),
    "a GDF file": (r"nodedef>", "export it from Gephi as GraphML"),
    "a DIMACS file": (r"(c\b.*\n)*p\s+[a-z]+\s+\d+\s+\d+", "keep only the links' two numbers"),
    "a LEDA file": (r"LEDA\.GRAPH", f"load it with networkx.read_leda, {_SAVE}"),
    "a TGF file": (r"(?=(1|0)\b)(\d+( +\D.*)?\n)+#\s*\n\d+ \d", "keep only the lines below the #"),
    "an adjacency list with colons or arrows": (
        r"(\S+ *:([ \t].*)?\n+){2}|\S+ *:[ \t]*\[|(\S+ -> .*\n)*?\S+ -> \S+,? [^\d\s.-]",
        "replace its punctuation with spaces, and end its name with .adjlist",
    ),
    "a multiline adjacency list": (
        r"(\S+[ \t,;]0\n)*\S+[ \t,;]\d+\n[^\s,;]+[ \t,;]\{",
        f"load it with networkx.read_multiline_adjlist, {_SAVE}",
    ),
    "an RTF document": (r"\{\\rtf", "save it as plain text"),
}
_PREAMBLE = re.compile(
    r"(\s+|[#%].*|<\?.*?\?>|<!--(?s:.*?)-->|<!DOCTYPE[^>\[]*(\[(?s:.*?)\]\s*)?>)*+", re.I
)


def detect(data: bytes, suffixes: set[str]) -> str:
    """Return a format, or "auto" for a table. Refuse what is known and is not read."""
    if re.match(rb"(?i)\s*%+\s*MatrixMarket", data):
        return "mtx"
    whole = data[:100_000].decode(errors="ignore") + "\n"
    text = "<html>" if "<!doctype html" in whole[:200].lower() else _PREAMBLE.sub("", whole, 1)
    for format, pattern in _BEGINNINGS.items():
        if re.match(pattern, text, re.I):
            return format
    for what, (pattern, cure) in _FOREIGN.items():
        if re.match(pattern, text, re.I):
            raise ReadError(f"this is {what}, which is not read; {cure}")
    if _is_lgl(whole, suffixes):
        raise ReadError(
            "this is an LGL file, which is not read; load it with igraph.Graph.Read_Lgl"
        )
    if matrix_market.fits(data, text, "mtx" in suffixes):
        return "mtx"
    if metis.fits(data, text, bool({"graph", "metis"} & suffixes)):
        return "metis"
    if "sif" in suffixes and sif.fits(text):
        return "sif"
    return next(
        (s for s in ("pajek", "gml", "graphml", "gexf", "adjlist") if s in suffixes), "auto"
    )


def _is_lgl(text: str, suffixes: set[str]) -> bool:
    """Whether lines such as "# Ann" name nodes, each above its neighbours and their weights."""
    if not re.fullmatch(r"(# \S+[ \t]*\n+([^#\s]\S*( [-+.\de]+)?[ \t]*\n+)*+)++.*\n?", text):
        return False
    heads, others = (set(re.findall(rf"(?m)^{mark}([^#\s]\S*)", text)) for mark in ("# ", ""))
    return "lgl" in suffixes or (len(heads) > 1 and bool(heads & others))
