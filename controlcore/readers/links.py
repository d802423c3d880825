"""The links that a reader found, and the cleaning that makes a `Network` of them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np

from controlcore.network import Network
from controlcore.network.build import from_pairs, pack_pairs
from controlcore.readers.job import Job, ReadError, counted, show
from controlcore.readers.values import (
    MISSING,
    THREADS,
    Column,
    LineOf,
    as_labels,
    as_weights,
    is_zero,
)

WEIGHTED = "weighted=True / --weighted"


@dataclass
class Links:
    """Links as a file lists them, with repeats and self-loops."""

    labels: Sequence[Any]
    sources: np.ndarray  # row numbers
    targets: np.ndarray
    weights: Column | None = None  # "" where a link has none
    directed: bool | np.ndarray = False  # for all links, or for each
    line_of: LineOf = lambda link: None
    delimiter: str = ""  # a hint to the decimal mark

    def name(self, link: int) -> str:
        """Spell a link for a message."""
        ends = self.labels[self.sources[link]], self.labels[self.targets[link]]
        return f"from {show(ends[0])} to {show(ends[1])}"


class Declared:
    """Collects the nodes and links of a format that declares each node by an id."""

    def __init__(self) -> None:
        self.names: dict[str, str] = {}  # by id; "" for a node without one
        self.links: list[tuple[str, str, str, bool, int]] = []  # ends, weight, directed, line

    def add_node(self, id: str | None, name: str, line: int) -> None:
        """Declare a node."""
        if id is None or id in self.names:
            problem = "has no id" if id is None else f"repeats the id {show(id)}"
            raise ReadError(f"a node {problem}; give each node its own", line)
        self.names[id] = name

    def finish(self, job: Job, default_weight: str = "") -> Links:
        """Resolve the ids. A default weight applies only if some link has a weight."""
        row = {id: i for i, id in enumerate(self.names)}
        for source, target, *_, line in self.links:
            for id in (source, target):
                if id not in row:
                    problem = f"names the undeclared node {show(id)}" if id else "lacks an end"
                    raise ReadError(f"a link {problem}; add it, or remove the link", line)
        weights = [link[2] for link in self.links]
        return Links(
            name_nodes(list(self.names), list(self.names.values()), job),
            np.array([row[link[0]] for link in self.links], dtype=np.int32),
            np.array([row[link[1]] for link in self.links], dtype=np.int32),
            [weight or default_weight for weight in weights] if any(weights) else None,
            np.array([link[3] for link in self.links], dtype=bool),
            lambda link: self.links[link][4],
        )


def name_nodes(ids: Sequence[str], names: Sequence[str], job: Job) -> list[Any]:
    """Label nodes by their names, or by their ids if the names do not tell them apart."""
    labels = [name or id for id, name in zip(ids, names, strict=True)]
    if len(set(labels)) == len(labels):
        return as_labels(labels)
    [(shared, _)] = Counter(labels).most_common(1)
    job.notes.append(f"labelled the nodes by id, as several are named {show(shared)}")
    return as_labels(ids)


def clean(links: Links, job: Job) -> Network:
    """Drop self-loops and zeros, merge repeats, and refuse one-way arcs and conflicts."""
    weights, zero, blank = _weights(links, job)
    loop = (links.sources == links.targets) & (not job.keep_self_loops) & ~zero
    # The zero of an undirected link stays for now, as it may contradict a repeat.
    dropped = loop | (zero & (links.directed | (weights is None)))
    if loop.any():
        cure = "keep_self_loops=True / --keep-self-loops"
        job.notes.append(f"dropped {counted(loop.sum(), 'self-loop')} (to keep: {cure})")
    if zero.any():
        job.notes.append(f"dropped {counted(zero.sum(), 'link')} of weight 0")

    keys = _keep(pack_pairs(links.sources, links.targets), ~dropped)
    if has_arcs := np.any(links.directed):  # two more bits say which ways a link runs
        ways = (links.sources <= links.targets) + np.int8(2) * (links.sources >= links.targets)
        keys <<= 2
        keys |= np.where(links.directed, ways, 3)[~dropped]
    if weights is None:
        _sort(keys)
    else:
        order = np.argsort(keys, kind="stable")
        keys, order = keys[order], np.flatnonzero(~dropped)[order]
    first = _firsts(keys)
    if repeats := len(keys) - int(first.sum()):
        job.notes.append(f"merged {counted(repeats, 'repeated link')}")
    if has_arcs:
        ways, keys = keys.astype(np.int8) & 3, keys >> 2
        first = _firsts(keys)
        one_way = keys[first][np.bitwise_or.reduceat(ways, np.flatnonzero(first)) != 3]
        if len(one_way) and not job.symmetrize:
            link = int(
                np.argmax(np.isin(pack_pairs(links.sources, links.targets), one_way) & ~dropped)
            )
            raise ReadError(
                f"the arc {links.name(link)} has no reverse ({counted(len(one_way), 'one-way arc')}"
                " in all); if direction does not matter, or this is one triangle of a matrix, "
                "pass symmetrize=True / --symmetrize",
                links.line_of(link),
            )
        if len(one_way):
            job.notes.append(f"made {counted(len(one_way), 'one-way arc')} undirected")
    keys = _keep(keys, first)
    n, labels = len(links.labels), links.labels
    if weights is None:
        return from_pairs(n, keys, None, labels)
    weights = _one_weight_each(links, weights, blank, order, first)
    return from_pairs(n, keys[weights != 0], weights[weights != 0], labels)


def _keep(keys: np.ndarray, mask: np.ndarray) -> np.ndarray:
    """Select, without copying the links of a large, clean file."""
    return keys if mask.all() else keys[mask]


def _sort(keys: np.ndarray) -> None:
    """Sort in place, each half in a thread of its own."""
    if middle := len(keys) // 2:
        keys.partition(middle)
        with ThreadPoolExecutor(THREADS) as pool:
            list(pool.map(np.ndarray.sort, (keys[:middle], keys[middle:])))


def _firsts(keys: np.ndarray) -> np.ndarray:
    first = np.ones(len(keys), dtype=bool)
    np.not_equal(keys[1:], keys[:-1], out=first[1:])
    return first


def _weights(links: Links, job: Job) -> tuple[np.ndarray | None, np.ndarray, np.ndarray]:
    """Return the weights if they are wanted, and which links have weight 0, and which none."""
    given = links.weights
    zero = blank = np.zeros(len(links.sources), dtype=bool)
    if given is None:
        if job.weighted and len(links.sources):
            raise ReadError(f"it gives no weights; add them, or leave out {WEIGHTED}")
        return None, zero, blank
    if isinstance(given, np.ndarray):
        zero, ones = given == 0, ((given == 0) | (given == 1)).all()
        given = given.astype(np.int64) if given.dtype == np.int32 else given
    else:
        distinct = set(given)
        zero = _among(given, set(filter(is_zero, distinct)))
        ones = distinct <= {"", "0", "1", "1.0"}
        if job.weighted:
            blank = _among(given, {cell for cell in distinct if cell.lower() in MISSING})
            cells = ["" if no else cell for cell, no in zip(given, blank.tolist(), strict=True)]
            given = as_weights(cells, links.line_of, links.delimiter, job)
    if not job.weighted and not ones:
        job.notes.append(f"ignored the weights (to keep: {WEIGHTED})")
    return np.asarray(given) if job.weighted else None, zero, blank


def _among(cells: list[str], chosen: set[str]) -> np.ndarray:
    if not chosen:
        return np.zeros(len(cells), dtype=bool)
    return np.fromiter(map(chosen.__contains__, cells), bool, len(cells))


def _one_weight_each(
    links: Links, weights: np.ndarray, blank: np.ndarray, order: np.ndarray, first: np.ndarray
) -> np.ndarray:
    """Return each link's weight. `order` groups the listings by link; `first` starts a group."""
    given = ~blank[order]
    listing, group = order[given], np.cumsum(first)[given] - 1
    witness = np.full(np.count_nonzero(first), -1)
    leads = _firsts(group)
    witness[group[leads]] = listing[leads]
    if (witness < 0).any():
        link = int(order[first][witness < 0].min())
        raise ReadError(
            f"the link {links.name(link)} has no weight; give it one, or leave out {WEIGHTED}",
            links.line_of(link),
        )
    if len(clashes := np.flatnonzero(weights[listing] != weights[witness[group]])):
        earlier, link = sorted((int(listing[clashes[0]]), int(witness[group[clashes[0]]])))
        where = f"on line {line}" if (line := links.line_of(earlier)) else "elsewhere"
        raise ReadError(
            f"conflicting weights: the link {links.name(link)} has {weights[link]}, but "
            f"{weights[earlier]} {where}; give it one weight, or leave out {WEIGHTED}",
            links.line_of(link),
        )
    return weights[witness]
