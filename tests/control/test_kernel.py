"""The kernel and the driver share."""

from fractions import Fraction
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import linalg, sparse

import controlcore as cc
from controlcore.control import share
from tests import oracles


def check_kernel(matrix, eigenvalue=0):
    exact, found = oracles.shifted(matrix, eigenvalue), cc.kernel(matrix, eigenvalue)
    assert found.dtype == np.int64 and found.shape == (
        len(matrix),
        len(matrix) - oracles.rank(exact),
    )
    assert not any((oracles.rational(exact) * oracles.rational(found)).entries())
    assert oracles.rank(found) == found.shape[1]
    return found


@settings(max_examples=300)
@given(oracles.matrices(), st.sampled_from([0, 0, 1, -1, Fraction(1, 10)]))
def test_a_kernel_is_exact_or_says_that_it_overflows(matrix, eigenvalue):
    try:
        check_kernel(matrix, eigenvalue)
    except OverflowError:
        assert abs(matrix).max() > 10**6


def test_kernels_that_need_dense_blocks_or_several_primes():
    rng = np.random.default_rng(1)
    copies = rng.integers(60, size=90)
    check_kernel(
        nx.to_numpy_array(nx.gnp_random_graph(60, 0.8, 1), dtype=int)[np.ix_(copies, copies)]
    )
    side = np.kron(rng.integers(2, size=(25, 25)), np.ones((3, 3), int))
    check_kernel(np.block([[0 * side, side], [side.T, 0 * side]]))
    assert check_kernel(np.diag(w := [3, 5] * 20, 1) + np.diag(w, -1)).max() == 5**20
    with pytest.raises(OverflowError, match="64 bits"):
        cc.kernel(np.diag(w := [3, 5] * 30, 1) + np.diag(w, -1))
    grid = nx.laplacian_matrix(nx.grid_2d_graph(5, 5))
    assert cc.kernel(0.1 * grid).toarray().T.tolist() == [[1] * 25]


def test_networks_with_no_kernel_or_no_links():
    assert cc.kernel(nx.path_graph(4)).shape == (4, 0) and cc.kernel(nx.Graph()).shape == (0, 0)
    assert (cc.kernel(nx.empty_graph(3)).toarray() == np.eye(3)).all()
    assert cc.driver_share(nx.Graph()) == {} and cc.driver_share(nx.empty_graph(1)) == {0: 1}


def test_the_share_is_that_of_all_driver_sets_by_their_determinants():
    for graph in nx.graph_atlas_g()[1::5]:
        matrix, n = nx.to_numpy_array(graph), len(graph)
        total = np.zeros(n + 1)
        for drivers in combinations(range(n), n - oracles.rank(matrix)):
            rest = np.delete(np.delete(matrix, drivers, 0), drivers, 1)
            total[[*drivers, n]] += abs(int(oracles.rational(rest).det()))
        found = np.array(list(cc.driver_share(graph).values()))
        assert (
            found == pytest.approx(total[:n] / total[n])
            and ((found == 0) == (total[:n] == 0)).all()
        )


def test_the_karate_clubs_shares():
    found = cc.driver_share(nx.karate_club_graph())
    assert [found[v] for v in (0, 4, 9, 14)] == pytest.approx(
        [0, 0.25, 0.619543, 0.808732], abs=1e-6
    )


@pytest.mark.parametrize("few", [0, 128])
@pytest.mark.parametrize(
    "graph",
    [
        nx.grid_2d_graph(25, 25),
        nx.barabasi_albert_graph(900, 2, 1),
        nx.bipartite.random_graph(500, 200, 0.02, 1),
    ],
)
def test_large_blocks_match_the_dense_projector(graph, few, monkeypatch):
    monkeypatch.setattr(share, "_FEW", few)
    matrix = sparse.csr_array(
        nx.to_numpy_array(graph) * np.add.outer(*[np.arange(len(graph)) % 3 + 1] * 2)
    )
    expected = np.square(linalg.null_space(matrix.toarray())).sum(axis=1)
    assert list(cc.driver_share(matrix).values()) == pytest.approx(expected, abs=1e-9)
