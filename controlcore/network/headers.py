"""What the name of a column says about it."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

_NODE = "(node|vertex|)(id|name|label|)"
_THING = "node|vertex|id|name|user|person|actor|author|character|gene|protein|item|col|column|v|x"
_THING += "|bus|interactor|neuron|species|city|airport|station|country|word|entity"
ENDS = [
    (f"(source|src|from){_NODE}", f"(target|tgt|trg|dst|dest|destination|to){_NODE}"),
    ("sender", "receiver|recipient"),
    ("ego", "alter"),
    ("head", "tail"),
    ("parent", "child"),
    ("quelle|von|origen|origem", "ziel|nach|destino"),
    ("source", "cible"),
    (f"({_THING})(id|)(1|a)", f"({_THING})(id|)(2|b)"),
    (f"(origin|orig|start){_NODE}", f"(dst|dest|destination|end){_NODE}"),
    (f"({_THING})(id|)0", f"({_THING})(id|)1"),
    ("pre(synaptic|)(neuron|)(id|)", "post(synaptic|)(neuron|)(id|)"),
    ("(f|from)bus", "(t|to)bus"),
    ("bait|predator", "prey"),
    ("regulator|tf", "target(gene|)"),
]
_PEER = "friend|contact|neighbou?r|partner|follower|followee|tag|left|right|first|second|subject"
_PEER += "|object|consumer|resource|host|parasite|plant|pollinator|caller|callee|citing|cited|movie"
TRAIT = re.compile(
    r"(node|)(name|label|title|group|class|community|cluster|category|type|kind|age|sex|gender"
    r"|colou?r|size|degree|lat|lon)"
)
ID = re.compile(r"(node|vertex|edge|link|line|row|osm|)(id|name|index|key)|link|line|edge|branch")
_TWINS = [
    pair.split("/")
    for pair in [
        "0/1",
        "1/2",
        "a/b",
        "u/v",
        "i/j",
        "from/to",
        "source/target",
        "pre/post",
        "head/tail",
        "tail/head",
        "init/term",
    ]
]
WEIGHT = re.compile(r"(edge|link|)(weights?|w|wt|value|strength|combinedscore|gewicht|poids|peso)")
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


def is_role(name: str) -> bool:
    """Whether a word says what a column holds, as "person" does, rather than names a node."""
    name = plain(name)
    return len(name) > 1 and bool(re.fullmatch(rf"({_THING}|{_PEER})s?(id|)|{TRAIT.pattern}", name))


def is_series(names: Sequence[str]) -> bool:
    """Whether names run on as V1, V2, V3 or as A, B, C do."""
    stems = [re.sub(r"(\d+|(?<![A-Za-z])[A-Za-z])$", "", name) for name in names if name]
    return len(stems) > 2 and len(set(stems)) == 1


def paired(names: Sequence[str]) -> list[tuple[int, int]]:
    """Return the columns whose names differ only as "Interactor A" and "Interactor B" do."""
    split = [
        tuple(part for word in words(name) for part in re.findall(r"\d+|\D+", word))
        for name in names[:100]
    ]
    return [
        (k, split.index(other))
        for k, name in enumerate(split)
        for one, two in _TWINS
        if one in name and (other := tuple(two if word == one else word for word in name)) in split
    ]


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
    pairs = [
        (a, b) for a, b in paired(cells) if "from" in words(cells[a]) and not is_aside(cells[a])
    ]
    return pairs[0] if len(pairs) == 1 else None
