"""Krylov spaces modulo a prime: what repeated products with A can reach."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from controlcore.linalg.dense import BLOCK
from controlcore.linalg.echelon import Echelon
from controlcore.linalg.field import inverse, multiply, times
from controlcore.support.compiled import compiled
from controlcore.support.memory import memory_limit, require_memory
from controlcore.support.progress import progress


class KrylovSpace:
    """The smallest space that A maps into itself and that holds the vectors given so far."""

    def __init__(self, matrix: sparse.csr_array, p: int) -> None:
        n = matrix.shape[0]
        require_memory(7 * n * n, memory_limit(), f"the reachable space of {n:,} nodes")
        self._matrix, self._p = matrix, p
        self._span = Echelon(n, p)

    @property
    def free(self) -> np.ndarray:
        """The rows whose unit vectors complete the space."""
        return self._span.free

    @property
    def dimension(self) -> int:
        """The dimension of the space."""
        return len(self._span.pivots)

    def extend(self, vectors: sparse.csr_array) -> np.ndarray:
        """Add each row b in turn, with A b, A² b, and so on. Return which rows added anything."""
        useful = np.zeros(vectors.shape[0], dtype=bool)
        n, first, depth, resumed = vectors.shape[1], 0, 4, None
        with progress("reachable space", n) as report:
            while first < len(useful) and len(self.free):
                # Several chains share a batch, on the guess that each ends within `depth` steps.
                starts = vectors[first : first + BLOCK // depth].toarray().astype(np.int64)
                if resumed is not None:
                    starts[0] = resumed
                chains = self._chains(starts, depth)
                new = self._span.add(chains[:, :depth].reshape(-1, n), depth).reshape(-1, depth)
                useful[first : first + len(new)] |= new[:, 0]
                if new[-1, -1]:
                    resumed, first = chains[len(new) - 1, depth], first + len(new) - 1
                    depth = min(4 * depth, BLOCK)
                else:
                    resumed, first = None, first + len(new)
                    depth = min(int(new.sum(axis=1).max()) + 2, 16)
                report(self.dimension)
        return useful

    def _chains(self, starts: np.ndarray, depth: int) -> np.ndarray:
        """Return A^k b for k = 0 … depth, indexed by [b, k, node]."""
        chains = np.empty((len(starts), depth + 1, starts.shape[1]), dtype=np.int64)
        chains[:, 0] = starts
        for chain in chains:
            for k in range(depth):
                chain[k + 1] = times(self._matrix, chain[k], self._p)
        return chains


def count_distinct_eigenvalues(matrix: sparse.csr_array, p: int, enough: int) -> int:
    """Return a proven lower bound on the number of distinct eigenvalues, up to `enough`.

    Lanczos makes orthogonal vectors from b, A b, A² b, …. Those of non-zero norm are independent,
    and no more can be independent than the degree of the minimal polynomial.
    """
    n, count = matrix.shape[0], 0
    vectors = np.zeros((3, n), dtype=np.int64)
    vectors[0] = np.random.default_rng(p).integers(p, size=n)
    stride = 10**7 // (matrix.nnz + n) + 1
    with progress("counting eigenvalues", enough) as report:
        while count < enough:
            goal = min(count + stride, enough)
            count = _lanczos(matrix.indptr, matrix.indices, matrix.data, vectors, count, goal, p)
            if count < goal:
                break
            report(count)
    return count


@compiled
def _dot(x: np.ndarray, y: np.ndarray, p: int) -> int:
    total = 0
    for i in range(len(x)):
        total += x[i] * y[i]
        if total >= 2**62:
            total %= p
    return total % p


@compiled
def _lanczos(
    indptr: np.ndarray,
    indices: np.ndarray,
    data: np.ndarray,
    vectors: np.ndarray,
    start: int,
    stop: int,
    p: int,
) -> int:
    """Take steps `start` to `stop`; vector k is in row k % 3. Return the step reached."""
    for step in range(start, stop):
        last, this, coming = vectors[(step + 2) % 3], vectors[step % 3], vectors[(step + 1) % 3]
        norm = _dot(this, this, p)
        if norm == 0:
            return step
        multiply(indptr, indices, data, this, p, coming)
        a = p - _dot(coming, this, p) * inverse(norm, p) % p
        b = p - norm * inverse(_dot(last, last, p), p) % p
        for i in range(len(this)):
            coming[i] = (coming[i] + a * this[i] + b * last[i]) % p
    return stop
