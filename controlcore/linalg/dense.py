"""Dense arithmetic modulo a prime, at the speed of BLAS.

Residues are whole numbers in about [-p/2, p/2], held in float64. A sum of `BLOCK` products of
them stays below 2**53, so nothing is ever rounded.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from controlcore.linalg.field import inverse, times
from controlcore.support.compiled import compiled
from controlcore.support.progress import progress

BLOCK = 256
_STRIP = 32  # rows that are reduced one by one, before BLAS applies them to the others


def reduce(matrix: np.ndarray, p: int) -> np.ndarray:
    """Reduce a C-ordered matrix of whole numbers below 2**53 in place, and return it."""
    _reduce(matrix, p)
    return matrix


@compiled
def _reduce(matrix: np.ndarray, p: int) -> None:
    reciprocal = 1 / p
    for i in range(matrix.shape[0]):
        for j in range(matrix.shape[1]):
            matrix[i, j] -= p * np.rint(matrix[i, j] * reciprocal)


@compiled
def _subtract(target: np.ndarray, product: np.ndarray, p: int) -> None:
    reciprocal = 1 / p
    for i in range(target.shape[0]):
        for j in range(target.shape[1]):
            value = target[i, j] - product[i, j]
            target[i, j] = value - p * np.rint(value * reciprocal)


def residues(matrix: np.ndarray, p: int) -> np.ndarray:
    """Return a matrix of whole numbers as residues in this module's form."""
    return reduce(np.array(matrix, dtype=np.float64, order="C"), p)


def subtract_product(target: np.ndarray, left: np.ndarray, right: np.ndarray, p: int) -> None:
    """Do ``target -= left @ right`` modulo `p`, for a C-ordered `target`."""
    for at in range(0, len(right), BLOCK):
        _subtract(target, left[:, at : at + BLOCK] @ right[at : at + BLOCK], p)


def row_reduce(matrix: np.ndarray, width: int, p: int) -> np.ndarray:
    """Gauss–Jordan on at most `BLOCK` rows, in place, with pivots in the first `width` columns.

    Return each row's pivot column, or -1 for a row that depends on those above it.
    """
    pivots = np.empty(len(matrix), dtype=np.int64)
    for at in range(0, len(matrix), _STRIP):
        strip, found = matrix[at : at + _STRIP], pivots[at : at + _STRIP]
        _row_reduce(strip, width, p, found)
        basis = reduce(strip, p)[found >= 0]
        for others in (matrix[:at], matrix[at + _STRIP :]):
            subtract_product(others, others[:, found[found >= 0]], basis, p)
    return pivots


@compiled
def _row_reduce(matrix: np.ndarray, width: int, p: int, pivots: np.ndarray) -> None:
    for i in range(len(matrix)):
        _reduce(matrix[i : i + 1], p)
        row, column = matrix[i], 0
        while column < width and row[column] == 0:
            column += 1
        pivots[i] = column if column < width else -1
        if column == width:
            continue
        scale = inverse(int(row[column]) % p, p)
        end = len(row)
        while row[end - 1] == 0:
            end -= 1
        tail = row[column:end]
        for j in range(len(tail)):
            tail[j] *= scale
        _reduce(matrix[i : i + 1], p)
        for k in range(len(matrix)):
            other = matrix[k, column:end]
            factor = other[0] - p * np.rint(other[0] * (1 / p))
            if k != i and factor != 0:
                for j in range(len(tail)):
                    other[j] -= factor * tail[j]


class DenseElimination:
    """Block LDLᵀ of a symmetric matrix of residues, singular or not.

    Each round forms `BLOCK` rows of the Schur complement from the sparse input and the earlier
    panels, so only one triangle is ever computed or stored: n³/3 operations, 4n² bytes.
    """

    def __init__(self, matrix: sparse.csr_array, p: int) -> None:
        self.p = p
        self.dependent: list[int] = []
        self._shuffled = False
        # Rows in the order of elimination. A panel's columns are always a tail of this order.
        self._order = np.arange(matrix.shape[0])
        self._panels: list[tuple[np.ndarray, np.ndarray, np.ndarray]] = []
        n = left = matrix.shape[0]
        rng = np.random.default_rng(0)  # so that all primes choose the same rows, bar accidents
        with progress("dense elimination", n) as report:
            while left:
                known = len(self.dependent)
                left -= self._round(matrix, left, rng)
                if left and len(self.dependent) > known and self._is_spent(matrix, left):
                    self.dependent += self._order[-left:].tolist()
                    left = 0
                report(n - left)

    @staticmethod
    def bytes_needed(n: int) -> int:
        """Return the memory for n rows: the triangle, and a few panels of working space."""
        return 4 * n * n + 8 * 8 * n * min(n, BLOCK)

    def back_substitute(self, x: np.ndarray) -> None:
        """Fill in `x` at the pivots, so that the matrix maps it to zero."""
        for pivots, block_inverse, panel in reversed(self._panels):
            later = residues(x[self._order[len(x) - panel.shape[1] :], None], self.p)
            image = np.zeros((len(pivots), 1))
            subtract_product(image, panel, later, self.p)
            x[pivots] = (block_inverse @ image)[:, 0] % self.p

    def _is_spent(self, matrix: sparse.csr_array, left: int) -> bool:
        """Whether all that is left is zero, as a random vector shows but for a chance of 1/p."""
        x = np.zeros(len(self._order), dtype=np.int64)
        x[self._order[-left:]] = np.random.default_rng([self.p, left]).integers(self.p, size=left)
        self.back_substitute(x)
        return not times(matrix, x, self.p).any()

    def _round(self, matrix: sparse.csr_array, left: int, rng: np.random.Generator) -> int:
        """Eliminate what can be of the next rows, and return how many are done with."""
        p, size, order = self.p, min(BLOCK, left), self._order[-left:]
        rows = residues(matrix[order[:size]].toarray().take(order, axis=1), p)
        for _, block_inverse, panel in self._panels:
            panel = panel[:, -left:]
            subtract_product(rows, reduce(panel[:, :size].T @ block_inverse, p), panel, p)

        # In a symmetric matrix, a row basis and the same columns make an invertible block.
        pivots = np.arange(size)
        block_inverse, basis = _invert(rows[:, :size], p)
        if not basis.all():
            pivots = np.flatnonzero(basis)
            block_inverse, _ = _invert(rows[np.ix_(pivots, pivots)], p)
        others = np.flatnonzero(~basis)
        panel, rest = rows[pivots], rows[others]
        subtract_product(rest, reduce(rest[:, pivots] @ block_inverse, p), panel, p)

        # A row left non-zero needs a partner from further on: the next round takes the two.
        waiting = rest.any(axis=1)
        linked = rest[waiting] != 0
        partners = (linked * (1 + rng.random(linked.shape, dtype=np.float32))).argmax(axis=1)
        pairs = np.column_stack([others[waiting], partners]).ravel()
        done = size - len(partners)
        if done < size // 2 and not self._shuffled:
            # The rows are sorted, as by the sides of a two-mode network. Mixed, they hold pivots.
            pairs, self._shuffled = np.concatenate([pairs, rng.permutation(left)]), True
        self.dependent += order[others[~waiting]].tolist()
        self._panels.append((order[pivots], block_inverse, panel))
        self._bring_forward(np.concatenate([pivots, others[~waiting], pairs]), left)
        self._panels[-1] = (*self._panels[-1][:2], panel[:, len(pivots) :])
        return done

    def _bring_forward(self, positions: np.ndarray, left: int) -> None:
        """Swap these of the last `left` columns to their front, in the order and in each panel."""
        front = np.array(list(dict.fromkeys(positions.tolist())))
        new = np.arange(left)
        new[front[front >= len(front)]] = np.setdiff1d(np.arange(len(front)), front)
        new[: len(front)] = front
        moved = np.flatnonzero(new != np.arange(left))
        for array in [self._order, *(panel for *_, panel in self._panels)]:
            array[..., moved - left] = array[..., new[moved] - left]


def _invert(block: np.ndarray, p: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the inverse, and a mask of a row basis. The inverse holds only if that is full."""
    n = len(block)
    both = np.ascontiguousarray(np.hstack([block, np.eye(n)]))
    columns = row_reduce(both, n, p)
    return both[np.argsort(columns), n:], columns >= 0
