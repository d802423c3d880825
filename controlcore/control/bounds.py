"""Upper bounds on the multiplicity of the eigenvalues that were not tested one by one."""

from __future__ import annotations

from fractions import Fraction
from itertools import count, islice

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from controlcore.linalg.blocks import pattern
from controlcore.linalg.field import Reducer, primes
from controlcore.linalg.krylov import count_distinct_eigenvalues

_LANCZOS_WORK = 3 * 10**10  # steps × entries: about a minute


class UntestedBound:
    """Bounds for a symmetric matrix. `tested` maps eigenvalues to their exact multiplicities."""

    def __init__(self, matrix: sparse.csr_array) -> None:
        self.tested: dict[Fraction, int] = {}
        self._matrix, self._staircase = matrix, _staircase_bound(matrix)

    def cheap(self) -> int:
        """Return the best bound that takes linear time."""
        bound = self._unexplained()
        if self._matrix.dtype.kind == "i":
            # An irrational eigenvalue shares its multiplicity with a conjugate. A rational one
            # is an integer, and adds multiplicity × λ² to the sum of the squared entries.
            nearest = next(k for k in count() if not {k, -k} <= self.tested.keys())
            squares = np.square(self._matrix.data, dtype=float).sum() * (1 + 1e-9)
            if nearest:
                bound = min(bound, max(bound // 2, int(squares / nearest**2)))
        return min(bound, self._staircase)

    def by_lanczos(self, goal: int) -> int:
        """Try to bring the bound down to `goal`, by showing that most eigenvalues are distinct.

        If u untested eigenvalues are distinct, then u - 1 of them each take up at least one of
        the unexplained dimensions, and the last can have only what remains.
        """
        matrix, bound = self._matrix, self.cheap()
        ceiling = self._unexplained() + 1 + sum(m > 0 for m in self.tested.values())
        steps = ceiling - max(goal, 1)
        if steps * (matrix.nnz + 3 * matrix.shape[0]) <= _LANCZOS_WORK:
            reducer = Reducer(matrix)
            for p in islice(primes(matrix), 2):  # a vector of norm 0 can end a run early
                distinct = count_distinct_eigenvalues(reducer.modulo(p), p, steps)
                bound = min(bound, ceiling - distinct)
                if distinct == steps:
                    break
        return bound

    def _unexplained(self) -> int:
        return self._matrix.shape[0] - sum(self.tested.values())


def _staircase_bound(matrix: sparse.csr_array) -> int:
    """Bound every multiplicity by the pattern alone, which settles paths and other thin networks.

    Rows that end in different columns right of the diagonal are independent in A - λI for any λ.
    A breadth-first order makes many such rows. Every row must have an entry.
    """
    order = csgraph.reverse_cuthill_mckee(pattern(matrix), symmetric_mode=True)[::-1]
    position = np.argsort(order)
    last = np.maximum.reduceat(position[matrix.indices], matrix.indptr[:-1])
    return len(order) - len(np.unique(last[last > position]))
