"""`as_network`, the one gate through which input passes."""

from __future__ import annotations

import sys
from typing import Any

import numpy as np
from scipy import sparse

from controlcore.network.graphs import from_frame, from_igraph, from_networkx
from controlcore.network.model import Network
from controlcore.network.types import Graph
from controlcore.network.weights import are_computed, as_weights, epsilon_of, noise


def as_network(graph: Graph, weight: str | None = None) -> Network:
    """Check a graph, table of links or matrix, and return it as a `Network`.

    Parameters
    ----------
    graph
        A `Network`; a networkx or igraph graph; a DataFrame with a link on each row; or the
        coupling matrix, diagonal included, as a SciPy sparse matrix, a 2-D array or a DataFrame.
        A matrix that is symmetric to within rounding is symmetric. Its nodes are 0 … N-1, or a
        DataFrame's labels. An igraph graph's are its ``name`` attribute, if it has one.
    weight
        The link attribute or the column that holds the weights. Without it each link counts 1.
        Zero means no link.

    Raises
    ------
    ValueError
        If the input is directed, asymmetric or not square, or holds NaN or infinity.

    Examples
    --------
    >>> import networkx as nx
    >>> as_network(nx.karate_club_graph(), weight="weight")
    <Network: 34 nodes, 78 links>
    >>> import pandas as pd
    >>> as_network(pd.DataFrame({"source": ["a", "b"], "target": ["b", "c"]})).labels
    ('a', 'b', 'c')
    """
    given: Any = graph
    labels = None
    if _is(given, "networkx", "Graph"):
        return from_networkx(given, weight)
    if _is(given, "igraph", "Graph"):
        return from_igraph(given, weight)
    if hasattr(given, "columns") and hasattr(given, "index"):
        labels = list(given.index) if len(given.index) == len(given.columns) else None
        if list(given.columns) != labels or len(set(labels)) < len(labels) or _has_text(given):
            return from_frame(given, weight)
    if weight is not None:
        raise ValueError("weight= names an attribute or a column of links; leave it out here")
    if isinstance(graph, Network):
        return graph
    if isinstance(graph, str) or hasattr(graph, "__fspath__"):
        raise TypeError(f"expected a graph or matrix; for a file use read_network({str(graph)!r})")
    matrix, epsilon = as_matrix(graph)
    if matrix.shape[0] != matrix.shape[1]:
        raise ValueError(
            f"a coupling matrix is square, but this one has shape {matrix.shape}; "
            "for a list of links use networkx.Graph(links)"
        )
    matrix = without_rounded_asymmetry(matrix, epsilon)
    rows, columns = (matrix != matrix.T).nonzero()
    if len(rows):
        i, j = rows[0], columns[0]
        raise ValueError(
            f"the matrix is not symmetric: A[{i}, {j}] = {matrix[i, j]} but A[{j}, {i}] = "
            f"{matrix[j, i]}; if direction does not matter, pass A + A.T"
        )
    return Network(matrix, labels, epsilon=epsilon)


def without_rounded_asymmetry(matrix: sparse.csr_array, epsilon: float) -> sparse.csr_array:
    """Give A[i, j] and A[j, i] the larger of their values, where only rounding parts them."""
    if matrix.dtype.kind != "f":
        return matrix
    gaps = (matrix - matrix.T).tocoo()
    if not gaps.nnz or not are_computed(matrix.data, epsilon):
        return matrix
    size = np.sqrt(abs(matrix).max(axis=1).toarray().ravel())
    slight = abs(gaps.data) <= noise(epsilon) * size[gaps.row] * size[gaps.col]
    raised = slight & (gaps.data < 0)
    mask = sparse.csr_array((raised, gaps.coords), shape=matrix.shape)
    matrix = sparse.csr_array(matrix - matrix.multiply(mask) + matrix.T.multiply(mask))
    matrix.eliminate_zeros()
    matrix.sort_indices()
    return matrix


def as_matrix(source: Any) -> tuple[sparse.csr_array, float]:
    """Copy a matrix to canonical CSR, with finite int64 or float64 entries and no stored zero.

    Return it with the precision in which it was given.
    """
    if sparse.issparse(source):
        if source.ndim != 2:
            raise ValueError(f"expected a 2-D matrix, got shape {source.shape}")
        entries = source.tocoo()
        (rows, columns), values = entries.coords, entries.data
    else:
        # As objects, so that NumPy does not round a list's large integers to floats.
        kind = object if isinstance(source, list | tuple) else None
        source = np.asarray(np.ma.filled(source, 0) if np.ma.isMA(source) else source, dtype=kind)
        if source.ndim != 2:
            raise ValueError(
                "expected a graph, a SciPy sparse matrix or a 2-D array with rows of "
                f"equal length, got {source.ndim}-D input"
            )
        rows, columns = np.nonzero(source != 0)
        values = source[rows, columns]
    epsilon = epsilon_of(values)
    values = as_weights(values, lambda k: f"entry [{rows[k]}, {columns[k]}]")
    matrix = sparse.csr_array((values, (rows, columns)), shape=source.shape)
    matrix.eliminate_zeros()
    return matrix, epsilon


def _is(thing: object, package: str, name: str) -> bool:
    """Test for a class without importing it. If its package is not loaded, nothing is of it."""
    return isinstance(thing, getattr(sys.modules.get(package), name, ()))


def _has_text(frame: Any) -> bool:
    return frame.shape == (2, 2) and any(isinstance(x, str) for x in np.ravel(frame))
