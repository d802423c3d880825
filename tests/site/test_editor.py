"""The editor's own arithmetic, in Chromium, against the library and exact algebra."""

import random
import re

import networkx as nx
import numpy as np
import pytest

import controlcore as cc
from controlcore import viz
from tests import oracles
from tests.site.explorers import button

pytestmark = pytest.mark.site


def check(root, graph):
    text = root.locator("div[role=status]").inner_text()
    nullity, *sizes = map(
        int,
        re.search(r"Nullity (\d+)(?s:.*)has (\d+) of (\d+).* (\d+) of (\d+) links", text).groups(),
    )
    core, drivers = (
        cc.control_core(graph),
        re.findall(r"\d+", re.search(r"triangles\): (.*)", text)[1]),
    )
    assert (nullity, len(drivers)) == (cc.nullity(graph),) * 2
    assert sizes == [core.n_nodes, len(graph), core.n_links, graph.size()]
    rest = [i for i, v in enumerate(graph) if str(v) not in drivers]
    assert oracles.rank(nx.to_numpy_array(graph, weight=None, dtype=int)[rest]) == len(rest)


@pytest.mark.parametrize(("seed", "how"), [(1, "click"), (2, "tap"), (3, "key"), (4, "key")])
def test_seeded_edits(browser, seed, how):
    rng, graph = random.Random(seed), nx.gnm_random_graph(10, 8 * seed, seed)
    graph.add_edge(0, 0)
    page = browser.new_page(has_touch=True, viewport={"width": 390, "height": 800})
    page.set_content(viz.editor_explorer(graph, nx.circular_layout(graph)).to_html())
    root = page.locator(".cc-explorer")

    def use(*names):
        for name in names:
            target = button(root, name if isinstance(name, str) else f"Node {name},").first
            target.press("Enter") if how == "key" else getattr(target, how)()

    for _ in range(30):
        u, v = rng.sample(list(graph), 2)
        step = rng.choice(["link"] * 5 + ["add", "delete", "undo"])
        if step == "add":
            use("Add node")
            graph.add_node(max(9, *graph) + 1)
        elif step == "link":
            use("Link", u, v)
            (graph.remove_edge if graph.has_edge(u, v) else graph.add_edge)(u, v)
        else:
            use("Delete", u)
            use("Undo") if step == "undo" else graph.remove_node(u)
        check(root, graph)
    page.close()


def test_a_dense_network_of_the_largest_size(page):
    copies = np.arange(30) % 26
    graph = nx.Graph(nx.to_numpy_array(nx.gnp_random_graph(26, 0.5, 1))[np.ix_(copies, copies)])
    page.set_content(viz.editor_explorer(graph).to_html())
    check(page.locator(".cc-explorer"), graph)
    assert button(page, "Add node").get_attribute("aria-disabled") == "true"
