"""Input matrices that control a network, and the checker for any choice of inputs."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from itertools import islice
from typing import Any

import numpy as np
from scipy import sparse

from controlcore.control.multiplicity import MAX_DENSE_NODES, controllability
from controlcore.control.rounded import Modes
from controlcore.drivers import driver_rows
from controlcore.linalg import TooLargeError
from controlcore.linalg.field import N_PRIMES, Reducer, primes
from controlcore.linalg.krylov import KrylovSpace
from controlcore.linalg.rounding import check_rounding
from controlcore.linalg.spectrum import Rounded, is_exact
from controlcore.network import Graph, Matrix, Network, Seed, Tolerance, as_network
from controlcore.network.convert import as_matrix
from controlcore.network.weights import DOUBLE, interpret


def controllable_dimension(
    graph: Graph, inputs: Matrix | Iterable[Hashable], *, tolerance: Tolerance = None
) -> int:
    """Return the exact rank of the Kalman matrix [B, AB, A²B, …]. It is N if B controls A.

    Time grows as N³ (seconds at 5,000 nodes) and memory as N².

    Parameters
    ----------
    graph
        Anything that `as_network` takes.
    inputs
        A matrix B with a row for each node, or a list of labels that get one signal each.
    tolerance
        As for `nullity`. With one, the PBH test in floating point counts the modes reached.

    Examples
    --------
    >>> import networkx as nx
    >>> path = nx.path_graph(33)
    >>> controllable_dimension(path, [0]), controllable_dimension(path, [16])
    (33, 17)
    """
    network = as_network(graph)
    n, (given, epsilon) = network.n_nodes, _as_inputs(network, inputs)
    if not is_exact(tolerance):
        return n - Modes(Rounded.of(network, tolerance)).unreached(given)
    meaning = interpret(given, epsilon)
    reached = _kalman_rank(network.meaning.matrix, sparse.csr_array(meaning.matrix.T))
    if tolerance is None and (network.meaning.computed or meaning.computed):
        _check_reach(network, given, reached, "controllable_dimension(graph, inputs")
    return reached


def _check_reach(network: Network, inputs: sparse.csr_array, reached: int, call: str) -> None:
    n = network.n_nodes
    check_rounding(
        Rounded.of(network),
        lambda view: Modes(view).unreached(inputs),
        n - reached,
        lambda count: f"these inputs reach {n - count:,} of {n:,} dimensions",
        call,
        whole=True,
    )


def _kalman_rank(matrix: sparse.csr_array, signals: sparse.csr_array) -> int:
    a, b, best = Reducer(matrix), Reducer(signals), 0
    for p in islice(primes(matrix, signals), N_PRIMES):
        space = KrylovSpace(a.modulo(p), p)
        space.extend(b.modulo(p))
        best = max(best, space.dimension)
        if best == matrix.shape[0]:
            break
    return best


def input_matrix(
    graph: Graph, seed: Seed = None, *, tolerance: Tolerance = None
) -> sparse.csr_array:
    """Return a sparse N × N_D matrix B of small integers that controls the network.

    Each driver node of the dominant eigenvalue gets a signal. While some states stay out of
    reach, further nodes are picked greedily and wired to signals at random. The result is proven
    to have full Kalman rank. Keeping the wired nodes few is a heuristic: the minimum is NP-hard.
    Time grows as N³: seconds at 5,000 nodes, and minutes at the limit.

    Parameters
    ----------
    graph
        Anything that `as_network` takes, of up to 12,000 nodes.
    seed
        Makes the random wiring repeatable.
    tolerance
        As for `nullity`. With one, B passes the PBH test in floating point, and is not proven.

    Examples
    --------
    >>> import networkx as nx
    >>> graph = nx.les_miserables_graph()
    >>> B = input_matrix(graph, seed=1)
    >>> B.shape, controllable_dimension(graph, B)
    ((77, 16), 77)
    """
    network, rng = as_network(graph), np.random.default_rng(seed)
    if not is_exact(tolerance):
        return Modes(Rounded.of(network, tolerance)).wire(rng)
    inputs = _wire(network, rng)
    if tolerance is None and network.meaning.computed:
        _check_reach(network, inputs, network.n_nodes, "input_matrix(graph")
    return inputs


def _wire(network: Network, rng: np.random.Generator) -> sparse.csr_array:
    n, matrix = network.n_nodes, network.meaning.matrix
    if n > MAX_DENSE_NODES:
        raise TooLargeError(
            f"input_matrix handles up to {MAX_DENSE_NODES:,} nodes, and this network has {n:,}; "
            "use controllability() for the number of signals and driver_nodes() for a start"
        )
    need = controllability(network, tolerance=0)
    m, eigenvalue = need.n_inputs, need.eigenvalue
    drivers = driver_rows(network, 0 if isinstance(eigenvalue, float | None) else eigenvalue)
    signals = _wires(np.arange(len(drivers)), drivers, 1, (m, n))
    reducer = Reducer(matrix)
    for attempt, p in enumerate(islice(primes(matrix), 40)):
        space = KrylovSpace(reducer.modulo(p), p)
        space.extend(Reducer(signals).modulo(p))
        if space.dimension == n:
            return sparse.csr_array(signals.T)
        # Prefer nodes that are wired already: they add no actuator.
        wired = rng.permutation(np.unique(signals.indices))
        candidates = np.concatenate([wired, rng.permutation(space.free)])
        units = _wires(np.arange(len(candidates)), candidates, 1, (len(candidates), n))
        nodes = candidates[space.extend(units)]
        # A wire helps only if its signal is spare at the eigenvalue in question, so each attempt
        # tries more signals a node. Unused signals go first.
        order = np.lexsort((rng.random(m), np.diff(signals.indptr) > 0))
        nodes = np.repeat(nodes, min(2**attempt, m))
        weights = rng.integers(1, 4 * (attempt + 1), len(nodes))
        signals = signals + _wires(np.resize(order, len(nodes)), nodes, weights, (m, n))
    raise RuntimeError("no wiring was found, which should not happen; try another seed")


def _wires(
    signals: np.ndarray, nodes: np.ndarray, weights: np.ndarray | int, shape: tuple[int, int]
) -> sparse.csr_array:
    """Return Bᵀ for these wires."""
    data = np.broadcast_to(weights, len(nodes)).astype(np.int64)
    return sparse.csr_array((data, (signals, nodes)), shape=shape)


def _as_inputs(network: Network, inputs: Any) -> tuple[sparse.csr_array, float]:
    """Return B, from a matrix or from labels, and the precision in which it was given."""
    n = network.n_nodes
    if isinstance(inputs, str | bytes) or not isinstance(inputs, Iterable):
        raise TypeError(f"inputs is a matrix or a list of labels; for one node pass [{inputs!r}]")
    if getattr(inputs, "ndim", 1) == 1 and not sparse.issparse(inputs):
        inputs = list(inputs)
        if not any(isinstance(item, list | np.ndarray) for item in inputs):
            try:
                if flags := [label for label in inputs if isinstance(label, bool | np.bool_)]:
                    raise KeyError(flags[0])  # a mask, which would pass for the nodes 0 and 1
                rows = network.rows_of(inputs)
            except KeyError as error:
                raise ValueError(
                    f"{error} is not a node; inputs is a list of labels, or a 2-D matrix"
                ) from None
            if len(set(inputs)) < len(inputs) == n:
                raise ValueError(
                    "inputs has N entries with repeats, so it looks like a vector b; "
                    "pass it as a column, np.reshape(b, (-1, 1)), or list each label once"
                )
            return _wires(np.arange(len(rows)), rows, 1, (len(rows), n)).T, DOUBLE
    matrix, epsilon = as_matrix(inputs)
    if matrix.shape[0] != n:
        raise ValueError(f"B needs a row for each of the {n:,} nodes, but has shape {matrix.shape}")
    return matrix, epsilon
