"""Drawings of small networks."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from controlcore.network import Graph, as_network
from controlcore.viz.style import GREY, KINDS, RED

Positions = Mapping[Hashable, Any]
_AREAS = {"o": 1, "s": 0.8, "D": 0.8, "^": 1.6, "v": 1.6, "*": 2.4}  # so that markers look as large


def layout(graph: Graph) -> dict[Hashable, np.ndarray]:
    """Place up to a few hundred nodes, the same way each time, with loose parts kept close."""
    network = as_network(graph)
    if network.n_nodes == 0:
        return {}
    distance = nx.floyd_warshall_numpy(network.to_networkx(), weight=None)
    linked = np.isfinite(distance)
    distance[~linked] = 0.6 * distance[linked].max() + 1
    lengths = {i: dict(enumerate(row)) for i, row in enumerate(distance)}
    start = nx.spring_layout(nx.from_numpy_array(distance == 1), seed=1)
    places = nx.kamada_kawai_layout(nx.empty_graph(len(distance)), dist=lengths, pos=start)
    return dict(zip(network.labels, places.values(), strict=True))


def draw_network(
    ax: Axes,
    graph: Graph,
    kinds: Mapping[Hashable, str] | None = None,
    positions: Positions | None = None,
    *,
    size: float | Mapping[Hashable, float] = 200,
    labels: bool = True,
) -> list[Line2D]:
    """Draw a network, and return legend handles for the kinds of node in it.

    Parameters
    ----------
    kinds
        For some nodes: "core", "removed", "leaf", "open", "input", "driver", "twin", "marked",
        "stripped", "taken", or a role from `node_roles`.
    positions
        Each node's (x, y). The default is `layout`.
    size
        The nodes' area in square points: one for all, or one for each.
    """
    drawn = as_network(graph).to_networkx()
    at: Positions = layout(drawn) if positions is None else positions
    kind = {v: (kinds or {}).get(v, "plain") for v in drawn}
    for u in nx.nodes_with_selfloops(drawn):
        ax.annotate("○", at[u], (0, 4), textcoords="offset points", ha="center", size=16, zorder=1)
    links = sorted(drawn.edges, key=lambda link: kind[link[0]] == kind[link[1]] == "core")
    ends = [{kind[u], kind[v]} for u, v in links]
    colours = [RED if e == {"core"} else "#DDDDDD" if "removed" in e else "#777777" for e in ends]
    widths = [1.0 + 0.6 * (e == {"core"}) for e in ends]
    lines = [(at[u], at[v]) for u, v in links]
    ax.add_collection(LineCollection(lines, colors=colours, linewidths=widths, zorder=1))
    handles = []
    for name, (colour, marker, meaning) in KINDS.items():
        if nodes := [v for v in drawn if kind[v] == name]:
            areas = np.array([size[v] if isinstance(size, Mapping) else size for v in nodes])
            edge = GREY if name == "removed" else "#333333"
            x, y = np.array([at[v] for v in nodes]).T
            areas = areas * _AREAS.get(marker, 1.2)
            ax.scatter(x, y, areas, colour, marker=marker, edgecolors=edge, lw=0.5, zorder=2)
            handles.append(
                Line2D([], [], ls="", marker=marker, ms=8, mfc=colour, mec=edge, label=meaning)
            )
    for v in drawn if labels else ():
        ax.text(
            at[v][0], at[v][1], str(v), ha="center", va="center_baseline", size=9, parse_math=False
        )
    ax.margins(0.1)
    ax.set_axis_off()
    return handles


def draw_removal(
    ax: Axes, graph: Graph, pairs: Iterable[tuple], positions: Positions | None = None
) -> list[Line2D]:
    """Draw a network after these (leaf, neighbour) pairs have gone, in the colours of Fig. 1."""
    rest = as_network(graph).to_networkx()
    kinds = dict.fromkeys(rest, "removed")
    rest.remove_nodes_from(v for pair in pairs for v in pair)
    for part in nx.connected_components(rest):
        leaves = [v for v in part if rest.degree[v] == 1]
        kinds |= dict.fromkeys(part, "open" if leaves else "core")
        kinds |= {v: "leaf" for leaf in leaves for v in (leaf, *rest[leaf])}
    return draw_network(ax, graph, kinds, positions, size=260)
