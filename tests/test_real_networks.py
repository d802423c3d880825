"""The reference counts for real networks, which come from a separate implementation."""

import csv
from collections import Counter
from dataclasses import asdict

import flint
import networkx as nx
import numpy as np
import pytest

import controlcore as cc

pytestmark = pytest.mark.filterwarnings("ignore::controlcore.CleaningWarning")


def test_every_file_gives_its_reference_row(real_networks):
    rows = list(csv.DictReader((real_networks / "expected.csv").read_text().splitlines()))
    assert len(rows) == 21
    for row in rows:
        network = cc.read_network(real_networks / row["file"], symmetrize="polblogs" in row["file"])
        counts = asdict(cc.summarize(network))
        assert counts == {name: int(row[name]) for name in counts}, row["file"]


def test_weights_and_self_loops_change_the_nullity(real_networks, monkeypatch):
    monkeypatch.setenv("CONTROLCORE_DATA", str(real_networks / "paper"))
    assert cc.nullity(cc.datasets.load("usa-top-500", weighted=True, download=False)) == 125
    looped = cc.datasets.load("internet-1997", keep_self_loops=True, download=False)
    assert cc.nullity(looped) == 1688


def test_enron_at_other_eigenvalues(real_networks):
    enron = cc.read_network(real_networks / "paper/Email-Enron.txt")
    assert [cc.nullity(enron, value) for value in (1, -1, -2)] == [1097, 5612, 11]


@pytest.mark.parametrize(("file", "needed"), [("netscience.gml", 674), ("CA-CondMat.txt", 4858)])
def test_collaboration_networks_need_more_than_their_nullity(real_networks, file, needed):
    result = cc.controllability(cc.read_network(real_networks / "formats" / file))
    assert result == cc.Controllability(needed, -1, needed)


def test_airports_roles_and_inputs(real_networks):
    airports = cc.read_network(real_networks / "paper/USairport500.txt")
    assert Counter(cc.node_roles(airports).values()) == {"sometimes": 216, "never": 284}
    inputs = cc.input_matrix(airports, seed=1)
    assert inputs.shape == (500, 132) and inputs.nnz < 250
    assert cc.controllable_dimension(airports, inputs) == 500
    p, matrix = 2**31 - 1, nx.to_scipy_sparse_array(airports.to_networkx())
    blocks = [inputs.toarray()]
    for _ in range(30):
        blocks.append(matrix @ blocks[-1] % p)
    assert flint.nmod_mat(np.hstack(blocks).tolist(), p).rank() == 500


@pytest.mark.parametrize(
    ("name", "reached", "wired"),
    [("usa-top-500", 473, 156), ("internet-1997", 2885, 1950), ("oregon-2", 11193, 7783)],
)
def test_inputs_against_the_reference_trial(real_networks, name, reached, wired):
    network = cc.read_network(real_networks / "paper" / cc.datasets.info(name).file)
    assert cc.controllable_dimension(network, cc.driver_nodes(network)) == reached
    inputs = cc.input_matrix(network, seed=1)
    assert inputs.shape[1] == cc.nullity(network)
    assert cc.wiring_bound(network) <= len(set(inputs.nonzero()[0])) <= wired


def test_kernels_prove_table_1_and_shares_add_up_to_it(real_networks):
    for name in cc.datasets.names():
        network = cc.read_network(real_networks / "paper" / cc.datasets.info(name).file)
        basis, shares = cc.kernel(network), np.array(list(cc.driver_share(network).values()))
        assert basis.shape[1] == cc.nullity(network) == pytest.approx(shares.sum())
        assert not (network.adjacency @ basis).data.any()
        assert ((shares > 0) == (np.diff(basis.indptr) > 0)).all()
        if name == "usa-top-500":
            assert ((shares > 0).sum(), round(shares.max(), 6)) == (216, 0.932694)
