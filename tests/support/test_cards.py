from fractions import Fraction
from xml.etree import ElementTree

import networkx as nx

import controlcore as cc


def shown(result):
    """Return a card's values by name, and the tags in it."""
    root = ElementTree.fromstring(result._repr_html_())
    rows = {row[0].text: "".join(row[1].itertext()) for row in root.findall(".//tbody/tr")}
    return rows, {element.tag for element in root.iter()}


def test_labels_stay_text_and_long_lists_are_cut():
    hostile = "<img src=x onerror=alert(1)>$a$&"
    graph = nx.cycle_graph(1000)
    graph.add_nodes_from([hostile, "x" * 10**5])
    rows, tags = shown(cc.control_core(graph))
    assert rows["2 isolated"] == f"{hostile}, {'x' * 40}…" and "img" not in tags
    assert rows["1,000 linked"] == "0, 1, 2, 3, 4, 5, 6, 7 and 992 more"
    assert shown(cc.control_core(nx.Graph()))[0]["0 linked"] == "none"


def test_a_summary_shows_counts_beside_shares():
    rows, _ = shown(cc.summarize(nx.star_graph(3)))
    assert rows["nullity, N − rank(A)"] == "2 (n_D = 0.500)"
    assert rows["links in the core"] == "0 (l_core = 0.000)"


def test_a_range_is_not_shown_as_a_count():
    assert list(shown(cc.Controllability(2, Fraction(-1, 2), 2))[0].values()) == ["2", "-1/2"]
    assert list(shown(cc.Controllability(1, None, 3))[0].values()) == ["1 to 3"]
