import io

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import controlcore as cc
from controlcore import viz
from controlcore.viz import display
from tests import oracles

HOSTILE = "</script><b>$\\bad$"
plt.switch_backend("agg")


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (nx.Graph, "0 removed"),
        (lambda: nx.empty_graph(1), "1 isolated"),
        (lambda: nx.Graph([("$\\bad$", "$\\bad$"), (1, 2)]), "$\\bad$"),
        (lambda: nx.star_graph(500), "No link is left"),
        (lambda: nx.disjoint_union_all([nx.cycle_graph(3)] * 50), "1 of 50"),
        (lambda: cc.erdos_renyi(50_000, 4, seed=1), "120 nodes drawn"),
    ],
)
def test_any_core_can_be_drawn(make, words):
    figure = viz.draw_core(make())
    figure.savefig(io.BytesIO())
    assert any(words in text.get_text() for text in figure.findobj(plt.Text))
    plt.close(figure)


def test_an_explorer_has_a_form_for_each_home_and_labels_stay_text():
    bundle, _ = viz.removal_explorer(nx.Graph([(HOSTILE, "a")]))._repr_mimebundle_()
    assert {"application/vnd.jupyter.widget-view+json", "text/html", "image/png"} <= bundle.keys()
    assert bundle["text/html"].count("</script>") == 1 and "<b>" not in bundle["text/html"]


def test_table_cells_stay_text(monkeypatch):
    shown = []
    monkeypatch.setattr(display, "display", lambda item, **_: shown.append(item))
    viz.show_table(pd.DataFrame({"node": [HOSTILE]}), "1", "A table.")
    assert "&lt;b&gt;" in shown[1]["text/html"] and r"\<b\>\$" in shown[1]["text/markdown"]


def test_the_input_explorer_holds_the_kalman_rank_of_each_choice():
    graph = nx.star_graph(3)
    matrix, cases = nx.to_numpy_array(graph), viz.input_explorer(graph).data["cases"][0]
    for mask in range(16):
        inputs = np.eye(4)[:, [i for i in range(4) if mask >> i & 1]]
        assert cases[mask]["dimension"] == oracles.kalman_rank(matrix, inputs)
    with pytest.raises(ValueError, match="1 to 10 nodes"):
        viz.input_explorer(nx.path_graph(11))


def test_a_failed_or_unfinished_upload_does_not_fall_back_to_the_example():
    def send(*pieces, **message):
        upload._receive(None, {"id": "1"} | message, pieces)

    upload, example = viz.Upload(), nx.path_graph(2)
    assert upload.network(example).n_nodes == 2 and upload.filename is None
    send(name="a.csv", size=12)
    send(b"a,b\nb,")
    with pytest.raises(ValueError, match="only 50% of a.csv"):
        upload.network(example)
    send(b"from an earlier choice", id="0")
    send(b"c\nc,d\n")
    assert upload.network(example).n_nodes == 4
    send(name="<b>.csv", size=0)
    assert "&lt;b&gt;.csv" in upload._status.value
    with pytest.raises(ValueError, match="not read.*empty"):
        upload.network(example)
    send(name="a.csv", size=12)
    send(error="gone")
    with pytest.raises(ValueError, match=r"could not be sent \(gone\)"):
        upload.network(example)
