"""What the name of a column says about it."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

_NODE = "(node|vertex|)(id|name|label|)"
_THING = "node|vertex|id|name|user|person|actor|author|character|gene|protein|item|col|column|v|x"
ENDS = [
    (f"(source|src|from){_NODE}", f"(target|tgt|trg|dst|dest|destination|to){_NODE}"),
    ("sender", "receiver|recipient"),
    ("ego", "alter"),
    ("head", "tail"),
    ("parent", "child"),
    ("quelle|von|origen|origem", "ziel|nach|destino"),
    ("source", "cible"),
    (f"({_THING})(id|)(1|a)", f"({_THING})(id|)(2|b)"),
    (f"(origin|start){_NODE}", f"(dest|destination|end){_NODE}"),
]
_PEER = "friend|contact|neighbou?r|partner|follower|followee|tag|group"
THING = re.compile(rf"({_THING}|{_PEER})s?(id|)")
WEIGHT = re.compile(r"(edge|link|)(weights?|w|wt|value|strength|gewicht|poids|peso)")
ROW_ID = re.compile(r"(edge|link|row|)(id|index|key|no|nr|number|label|type|)|unnamed\d+|layer")
TIME = re.compile(r"(unix|date|)(t|ts|time|timestamp)|date|year|month|day|start|end|since|created")


def plain(name: str) -> str:
    """Reduce a column's name to lower-case letters and digits."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).lower())


def words(name: str) -> list[str]:
    """Split a column's name, such as startTime or start_time, into lower-case words."""
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def is_aside(name: str) -> bool:
    """Whether a column holds a row's id or its time, and so neither a node nor a weight."""
    return bool(ROW_ID.fullmatch(plain(name)) or any(map(TIME.fullmatch, words(name))))


def named_ends(cells: Sequence[str]) -> tuple[int, int] | None:
    """Return the two columns that a header names as a link's ends, such as source and target."""
    names = [plain(cell) for cell in cells[:100]]
    for patterns in ENDS if any(name[:1].isalpha() for name in names) else []:
        found = [[k for k, name in enumerate(names) if re.fullmatch(p, name)] for p in patterns]
        if all(found):
            # Of "source_name" and "source", the second is the id.
            source, target = (
                min(ks, key=lambda k: ("id" not in names[k], len(names[k]))) for ks in found
            )
            return source, target
    # As in airport_from and airport_to. Not so source_1 and target_1, which may well be nodes.
    split = [words(cell) for cell in cells[:100]]
    pairs = [
        (k, split.index(other))
        for k, name in enumerate(split)
        if "from" in name
        and (other := ["to" if word == "from" else word for word in name]) in split
        and not is_aside(cells[k])
    ]
    return pairs[0] if len(pairs) == 1 else None
