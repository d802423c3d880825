"""Explorer: edit a network, and watch its core and its drivers."""

from __future__ import annotations

from collections.abc import Hashable

import matplotlib.pyplot as plt
import networkx as nx

from controlcore.drivers import driver_nodes
from controlcore.leaf_removal import control_core
from controlcore.network import Graph, Network, as_network
from controlcore.viz.drawing import Positions, draw_network, layout
from controlcore.viz.explorers.base import Explorer, network_data, small_network

_MAX_NODES = 30


class Editor(Explorer):
    """An explorer whose network the reader changes. Made by `editor_explorer`."""

    def __init__(self, network: Network, positions: Positions) -> None:
        self._labels = network.labels
        given = network_data(network, positions)
        # A node is its id, its label and its place. The ids of the given nodes are their rows.
        nodes = [[i, given["labels"][i], *place] for i, place in enumerate(given["places"])]
        start = {"nodes": nodes, "links": given["links"]}
        still, ax = plt.subplots(figsize=(6, 3), layout="constrained")
        kinds = dict.fromkeys(network.labels, "removed")
        kinds |= dict.fromkeys(control_core(network).nodes, "core")
        kinds |= dict.fromkeys(driver_nodes(network), "driver")
        still.legend(
            handles=draw_network(ax, network, kinds, positions), loc="outside right center"
        )
        state: dict = start | {"tool": "Link", "picked": None, "past": []}
        data = {"start": start, "limit": _MAX_NODES}
        super().__init__("editor", "Edit the network", data, state, still)

    @property
    def graph(self) -> nx.Graph:
        """The network as the reader has left it. Added nodes are labelled by numbers."""
        label: dict[int, Hashable] = {
            id: self._labels[id] if id < len(self._labels) else int(text)
            for id, text, *_ in self.state["nodes"]
        }
        graph = nx.empty_graph(label.values())
        graph.add_edges_from((label[u], label[v]) for u, v in self.state["links"])
        return graph

    @property
    def network(self) -> Network:
        """`graph`, as a `Network`."""
        return as_network(self.graph)


def editor_explorer(graph: Graph, positions: Positions | None = None) -> Editor:
    """Add and delete nodes and links, up to 30 nodes, beside the core, the nullity and the drivers.

    Every link has the weight 1. In JupyterLab, ``.graph`` is the network as edited.
    """
    network = small_network(graph, _MAX_NODES)
    if (network.adjacency.data != 1).any():
        raise ValueError("this explorer has no weights; pass the links alone, as in A != 0")
    return Editor(network, positions or layout(network))
