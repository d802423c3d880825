"""A sparse basis of the kernel: modulo a prime, and from several primes in whole numbers."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np
from scipy import sparse

from controlcore.linalg.elimination import DEPENDENT
from controlcore.linalg.field import inverse
from controlcore.linalg.rank import eliminate
from controlcore.support.compiled import compiled
from controlcore.support.memory import memory_limit, require_memory


class Basis:
    """Kernel vectors modulo p, one for each free row, held as a sparse row for each node."""

    def __init__(self, n: int, p: int) -> None:
        self.p, self.free = p, np.arange(0)
        self._spans, self._used = np.zeros((n, 2), dtype=np.int64), np.zeros(1, dtype=np.int64)
        self._pool = np.empty((4 * n + 16, 2), dtype=np.int32)  # (free row, value) pairs

    def add_free(self, rows: np.ndarray) -> None:
        """Start a vector at each of these rows."""
        self.free = np.concatenate([self.free, rows])
        self._set(rows, np.arange(len(rows) + 1), rows, 1)

    def add_kernel(self, matrix: sparse.csr_array, shift: int, rows: np.ndarray) -> None:
        """Add the kernel of a matrix of residues, less `shift`, that stands at these rows."""
        stage, blocks = eliminate(matrix, shift, self.p)
        self.add_free(rows[stage.status == DEPENDENT])
        for part, block in blocks:
            if block.dependent:
                self.free = np.concatenate([self.free, rows[part[block.dependent]]])
                vectors = []
                for row in block.dependent:
                    block.back_substitute(x := (np.arange(len(part)) == row).astype(np.int64))
                    vectors.append(sparse.csr_array(x[None]))
                found = sparse.vstack(vectors).T.tocsr()
                self._set(
                    rows[part], found.indptr, rows[part[block.dependent]][found.indices], found.data
                )
        equations, pivots = stage.equations()
        self.solve(
            equations.indptr,
            rows[equations.indices],
            equations.data,
            pivots[:, 0],
            rows[pivots[:, 1]],
        )

    def solve(
        self,
        indptr: np.ndarray,
        indices: np.ndarray,
        data: np.ndarray,
        equations: np.ndarray,
        unknowns: np.ndarray,
    ) -> None:
        """From the last to the first, solve these rows of a CSR matrix, each for its unknown."""
        steps, left = np.column_stack([equations, unknowns]).astype(np.int64), len(unknowns)
        given = indptr, indices.astype(np.int32, copy=False), data, self.p, self._spans, self._used
        while (left := _solve(steps[:left], self._pool, *given)) > 0:
            self._reserve(len(self._spans))
        if left:
            raise ZeroDivisionError("the prime divides a pivot")

    def matrix(self) -> sparse.csr_array:
        """Return the vectors as columns, in the order of their free rows."""
        n, (starts, lengths) = len(self._spans), self._spans.T
        indptr = np.concatenate([[0], np.cumsum(lengths)])
        entries = self._pool.take(
            np.arange(indptr[-1]) + np.repeat(starts - indptr[:-1], lengths), axis=0
        )
        column = np.zeros(n, dtype=np.int32)
        column[np.sort(self.free)] = np.arange(len(self.free))
        parts = entries[:, 1].astype(np.int64), column[entries[:, 0]], indptr.astype(np.int32)
        return sparse.csr_array(parts, shape=(n, len(self.free)))

    def _set(
        self, rows: np.ndarray, indptr: np.ndarray, free: np.ndarray, values: np.ndarray | int
    ) -> None:
        self._reserve(len(free))
        start, self._used[0] = self._used[0], self._used[0] + len(free)
        self._pool[start : self._used[0], 0], self._pool[start : self._used[0], 1] = free, values
        self._spans[rows, 0], self._spans[rows, 1] = start + indptr[:-1], np.diff(indptr)

    def _reserve(self, count: int) -> None:
        if (size := int(self._used[0]) + count) > len(self._pool):
            require_memory(64 * size, memory_limit(), "this kernel, which is not sparse,")
            self._pool = np.resize(self._pool, (2 * size, 2))


@compiled
def _solve(
    steps: np.ndarray,
    pool: np.ndarray,
    indptr: np.ndarray,
    indices: np.ndarray,
    data: np.ndarray,
    p: int,
    spans: np.ndarray,
    used: np.ndarray,
) -> int:
    """Return how many steps are left when the pool is full or time is up, or -1 at a zero pivot."""
    sums, work = np.full(len(spans), -1), 0
    for step in range(len(steps) - 1, -1, -1):
        row, unknown, start = steps[step, 0], steps[step, 1], used[0]
        if start + len(spans) > len(pool) or work > 10**8:
            return step + 1
        end, pivot = start, 0
        for at in range(indptr[row], indptr[row + 1]):
            first, length = spans[indices[at], 0], spans[indices[at], 1]
            pivot += data[at] * (indices[at] == unknown)
            work += length
            for entry in range(first, first + length):
                free = pool[entry, 0]
                if sums[free] < 0:
                    sums[free], pool[end, 0], end = 0, free, end + 1
                sums[free] = (sums[free] + data[at] * pool[entry, 1]) % p
        if pivot % p == 0:
            return -1
        factor = p - inverse(pivot % p, p)
        for entry in range(start, end):
            free = pool[entry, 0]
            pool[used[0], 0], pool[used[0], 1] = free, sums[free] * factor % p
            used[0], sums[free] = used[0] + (sums[free] != 0), -1
        spans[unknown, 0], spans[unknown, 1] = start, used[0] - start
    return 0


def in_whole_numbers(images: dict[int, sparse.csr_array]) -> sparse.csr_array | None:
    """Return the simplest columns of 64-bit integers with these images by prime, up to scale."""
    (modulus, first), *others = images.items()
    values = np.where(first.data > modulus // 2, first.data - modulus, first.data)
    if not others and abs(values).max(initial=0) < 1000:  # the usual case: whole numbers already
        return sparse.csr_array((values, first.indices, first.indptr), shape=first.shape)
    pattern = sparse.csc_array(sum(images.values())).tocoo()
    values, modulus = np.zeros(pattern.nnz, dtype=object), 1
    for p, image in images.items():  # the Chinese remainder theorem
        values += modulus * ((image[pattern.row, pattern.col] - values) * pow(modulus, -1, p) % p)
        modulus *= p
    fractions = {}
    for value in set(values.tolist()):
        if (found := _fraction(value, modulus)) is None:
            return None
        fractions[value] = found.numerator, found.denominator
    tops, bottoms = np.array([fractions[value] for value in values.tolist()], dtype=object).T
    scale = np.lcm.reduceat(bottoms, np.searchsorted(pattern.col, np.arange(pattern.shape[1])))
    whole = tops * (scale[pattern.col] // bottoms)
    if abs(whole).max() >= 2**63:
        return None
    return sparse.csr_array((whole.astype(np.int64), pattern.coords), shape=pattern.shape)


def _fraction(value: int, modulus: int) -> Fraction | None:
    """Return the fraction with this residue whose parts are both below √(modulus / 2), if any."""
    bound, (r, top, t, bottom) = math.isqrt(modulus // 2), (modulus, value, 0, 1)
    while top > bound:
        r, top, t, bottom = top, r % top, bottom, t - r // top * bottom
    return Fraction(top, bottom) if abs(bottom) <= bound else None
