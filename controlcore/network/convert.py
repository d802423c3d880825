"""`as_network`, the one gate through which input passes."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from controlcore.network.build import from_links
from controlcore.network.model import Network
from controlcore.network.types import Graph
from controlcore.network.weights import as_weights

if TYPE_CHECKING:
    import networkx as nx


def as_network(graph: Graph, weight: str | None = None) -> Network:
    """Check a graph or matrix, and return it as a `Network`.

    Parameters
    ----------
    graph
        A `Network`, a networkx graph, a SciPy sparse matrix or a 2-D array. A matrix is the
        coupling matrix, diagonal included. Its nodes are 0 … N-1, or a DataFrame's labels.
    weight
        The link attribute that holds a networkx graph's weights. Without it each link counts 1.
        A float means the decimal that it prints as, and zero means no link.

    Raises
    ------
    ValueError
        If the input is directed, asymmetric or not square, or holds NaN or infinity.

    Examples
    --------
    >>> import networkx as nx
    >>> as_network(nx.karate_club_graph(), weight="weight")
    <Network: 34 nodes, 78 links>
    """
    nx = sys.modules.get("networkx")  # if it was never imported, `graph` is not one of its graphs
    if nx is not None and isinstance(graph, nx.Graph):
        return _from_networkx(graph, weight)
    if weight is not None:
        raise ValueError("weight= names a link attribute of a networkx graph; leave it out here")
    if isinstance(graph, Network):
        return graph
    if isinstance(graph, str) or hasattr(graph, "__fspath__"):
        raise TypeError(f"expected a graph or matrix; for a file use read_network({str(graph)!r})")
    labels = None
    if hasattr(graph, "columns") and hasattr(graph, "axes"):
        labels = list(graph.axes[0])
        if list(graph.columns) != labels or len(set(labels)) < len(labels):
            raise ValueError(
                "a DataFrame needs the same distinct labels, in the same order, on rows and "
                "columns; for a table of links use networkx.from_pandas_edgelist"
            )
    matrix = as_matrix(graph)
    if matrix.shape[0] != matrix.shape[1]:
        raise ValueError(
            f"a coupling matrix is square, but this one has shape {matrix.shape}; "
            "for a list of links use networkx.Graph(links)"
        )
    rows, columns = (matrix != matrix.T).nonzero()
    if len(rows):
        i, j = rows[0], columns[0]
        raise ValueError(
            f"the matrix is not symmetric: A[{i}, {j}] = {matrix[i, j]} but A[{j}, {i}] = "
            f"{matrix[j, i]}; if direction does not matter, pass A + A.T"
        )
    return Network(matrix, labels)


def as_matrix(source: Any) -> sparse.csr_array:
    """Copy a matrix to canonical CSR, with finite int64 or float64 entries and no stored zero."""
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
                "expected a networkx graph, a SciPy sparse matrix or a 2-D array with rows of "
                f"equal length, got {source.ndim}-D input"
            )
        rows, columns = np.nonzero(source != 0)
        values = source[rows, columns]
    values = as_weights(values, lambda k: f"entry [{rows[k]}, {columns[k]}]")
    matrix = sparse.csr_array((values, (rows, columns)), shape=source.shape)
    matrix.eliminate_zeros()
    return matrix


def _from_networkx(graph: nx.Graph, weight: str | None) -> Network:
    if graph.is_directed():
        raise ValueError("the graph is directed; if direction does not matter, pass nx.Graph(G)")
    if graph.is_multigraph() and weight is not None:
        for u, v, key in graph.edges(keys=True):
            if key != next(iter(graph[u][v])):
                raise ValueError(
                    f"parallel links join {u!r} and {v!r}, so their weight is ambiguous; merge "
                    "them into an nx.Graph, or leave weight= out"
                )
    row = {label: i for i, label in enumerate(graph)}
    links = list(dict.fromkeys(graph.edges()))
    ends = np.array([(row[u], row[v]) for u, v in links], dtype=np.int32).reshape(-1, 2)
    if weight is None:
        return from_links(len(row), ends[:, 0], ends[:, 1], labels=list(row))
    given = np.fromiter((w for *_, w in graph.edges(data=weight)), object, len(links))
    weights = as_weights(given, lambda k: f"attribute {weight!r} of link {links[k]!r}")
    ends, weights = ends[weights != 0], weights[weights != 0]
    return from_links(len(row), ends[:, 0], ends[:, 1], weights, list(row))
