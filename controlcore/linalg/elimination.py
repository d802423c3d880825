"""Sparse symmetric elimination modulo a prime, shortest row first.

A pivot is a non-zero diagonal entry or, failing that, the 2 × 2 block of a row and its shortest
neighbour. Either way the rest stays symmetric, so one list serves as a row and as a column.

Rows live in one pool of (column, value) pairs. An update only appends to a row; `_tidy` merges
repeats later, once enough has changed to pay for the pass. So a hub costs no more to update than
any other row.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from controlcore.linalg.field import inverse
from controlcore.support.compiled import compiled
from controlcore.support.progress import progress

ACTIVE, PIVOT, DEPENDENT = 0, 1, 2
_DENSE_RATIO = 48  # BLAS is cheaper once even the shortest row is 1/48 full
_SHORT = 32  # ... and longer than this
_STALE_RATIO = 4  # a row is tidied once its changes reach 1/4 of its length
_POOL_SHARE = 16  # fill may take 1/16 of the memory limit
_WORK_PER_CALL = 10**7  # the kernel returns this often, for Ctrl-C and the progress bar

_wide: Any = np.int64  # helpers get one integer type, so that Numba compiles each only once

_ROW = np.dtype(
    [("start", "i8")]
    + [(name, "i4") for name in ("length", "capacity", "stale", "diagonal")]
    + [(name, "i4") for name in ("bucket", "before", "after")],  # its place in the queue
    align=True,
)
_TALLY = np.dtype([(name, "i8") for name in ("used", "active", "rank", "shortest", "wanted")])


class SparseElimination:
    """The elimination of ``matrix - shift * I``, whose entries are residues modulo `p`."""

    def __init__(self, matrix: sparse.csr_array, shift: int, p: int) -> None:
        n, self.p, self._entries = matrix.shape[0], p, matrix.nnz
        self.status = np.zeros(n, dtype=np.int8)
        self._rows = np.zeros(n, dtype=_ROW)
        self._pool = np.empty((4 * matrix.nnz + 16, 2), dtype=np.int32)
        self._queue = np.full(n + 1, -1, dtype=np.int32)  # the first row of each length
        self._pivots = np.empty((n, 2), dtype=np.int32)
        self._tally = np.zeros(1, dtype=_TALLY)
        self._sums = np.zeros(n, dtype=np.int64)
        _load(matrix.indptr, matrix.indices, matrix.data, shift, p, *self._state())

    @property
    def rank(self) -> int:
        """The number of pivots so far."""
        return int(self._tally["rank"][0])

    def run(self, limit: int, enough: int) -> None:
        """Pivot until the rest is dense, the rank is `enough`, or `limit` bytes are in sight."""
        n, more = len(self.status), True
        with progress("sparse elimination", n) as report:
            while more and self.rank < enough and not self._outgrows(limit):
                more = _eliminate(self.p, self.status, self._sums, self._pivots, *self._state())
                used, wanted = self._tally[["used", "wanted"]].item()
                if wanted > len(self._pool):
                    old, self._pool = self._pool, np.empty((used + wanted, 2), dtype=np.int32)
                    self._pool[:used] = old[:used]
                report(n - int(self._tally["active"][0]))

    def remainder(self) -> tuple[np.ndarray, sparse.csr_array]:
        """Return the rows still active, and their Schur complement."""
        active = np.flatnonzero(self.status == ACTIVE)
        room = int(self._rows["length"][active].sum()) + len(active)
        data, indices = np.empty((2, room), dtype=np.int32)
        parts = data, indices, np.zeros(len(active) + 1, dtype=np.int64)
        _export(active, self.p, self.status, self._sums, self._pool, self._rows, *parts)
        return active, sparse.csr_array(parts, shape=(len(active), len(active)))

    def back_substitute(self, x: np.ndarray) -> None:
        """Fill in `x`, zero so far at the pivots, so that the pivot rows map it to zero."""
        _back_substitute(x, self._pivots[: self.rank], self.p, self._pool, self._rows)

    def equations(self) -> tuple[sparse.csr_array, np.ndarray]:
        """Return the rows as they were when taken, and each pivot's row and unknown, in order."""
        n, lengths = len(self.status), self._rows["length"].astype(np.int64)
        indptr = np.concatenate([[0], np.cumsum(lengths + 1)])
        places = np.arange(indptr[-1]) + np.repeat(self._rows["start"] - indptr[:-1], lengths + 1)
        entries = self._pool.take(places, axis=0, mode="clip")
        entries[indptr[1:] - 1] = np.column_stack([np.arange(n), self._rows["diagonal"]])
        parts = entries[:, 1].astype(np.int64), entries[:, 0].copy(), indptr.astype(np.int32)
        return sparse.csr_array(parts, shape=(n, n)), self._pivots[: self.rank]

    def _outgrows(self, limit: int) -> bool:
        """Whether to hand over early, so that the dense stage can start, or refuse, promptly."""
        used, active = int(self._tally["used"][0]), int(self._tally["active"][0])
        if 8 * (used - 4 * self._entries) > limit // _POOL_SHARE:
            return True
        # Once fill has doubled the entries, sparse pivots seldom get through half of what is left.
        hopeless = 4 * (active // 2) ** 2 > limit
        return hopeless and self._rows["length"][self.status == ACTIVE].sum() > 2 * self._entries

    def _state(self) -> tuple[np.ndarray, ...]:
        return self._pool, self._rows, self._queue, self._tally


@compiled
def _enqueue(k: int, rows: np.ndarray, queue: np.ndarray, tally: np.ndarray) -> None:
    row = rows[k]
    row.bucket, row.before, row.after = row.length, -1, queue[row.length]
    if row.after >= 0:
        rows[row.after].before = k
    queue[row.length] = k
    tally[0].shortest = min(tally[0].shortest, row.length)


@compiled
def _dequeue(k: int, rows: np.ndarray, queue: np.ndarray) -> None:
    row = rows[k]
    if row.before >= 0:
        rows[row.before].after = row.after
    else:
        queue[row.bucket] = row.after
    if row.after >= 0:
        rows[row.after].before = row.before


@compiled
def _load(
    indptr: np.ndarray,
    indices: np.ndarray,
    data: np.ndarray,
    shift: int,
    p: int,
    pool: np.ndarray,
    rows: np.ndarray,
    queue: np.ndarray,
    tally: np.ndarray,
) -> None:
    for k in range(len(rows)):
        row, diagonal = rows[k], p - shift
        row.start, row.capacity = 2 * indptr[k], 2 * (indptr[k + 1] - indptr[k])
        for at in range(indptr[k], indptr[k + 1]):
            if indices[at] == k:
                diagonal += data[at]
            elif data[at]:
                pool[row.start + row.length, 0] = indices[at]
                pool[row.start + row.length, 1] = data[at]
                row.length += 1
        row.diagonal = diagonal % p
        _enqueue(k, rows, queue, tally)
    tally[0].used, tally[0].active = 2 * len(data), len(rows)


@compiled
def _tidy(
    k: int, p: int, status: np.ndarray, sums: np.ndarray, pool: np.ndarray, rows: np.ndarray
) -> None:
    """Merge the repeats in row k, and drop its zeros and eliminated columns."""
    row = rows[k]
    end = row.start
    for at in range(row.start, row.start + row.length):
        sums[pool[at, 0]] += pool[at, 1]
    for at in range(row.start, row.start + row.length):
        column = pool[at, 0]
        value, sums[column] = sums[column], 0
        if value >= p:
            value %= p
        pool[end, 0], pool[end, 1] = column, value
        end += (value != 0) & (status[column] == ACTIVE)
    row.length, row.stale = end - row.start, 0


@compiled
def _add_outer(
    u: np.ndarray, w: np.ndarray, p: int, pool: np.ndarray, rows: np.ndarray, tally: np.ndarray
) -> None:
    """Add u wᵀ to the matrix. A row that is full moves to the end of the pool."""
    for a in range(len(u)):
        k, factor = u[a, 0], np.uint64(u[a, 1])
        row = rows[k]
        if row.length + len(w) > row.capacity:
            row.capacity = 2 * (row.length + len(w))
            used = tally[0].used
            for at in range(row.length):  # slice assignment takes seconds longer to compile
                pool[used + at, 0] = pool[row.start + at, 0]
                pool[used + at, 1] = pool[row.start + at, 1]
            row.start, tally[0].used = used, used + row.capacity
        end = row.start + row.length
        for b in range(len(w)):
            value = _wide(factor * np.uint64(w[b, 1]) % np.uint64(p))
            if w[b, 0] == k:
                row.diagonal = (row.diagonal + value) % p
            else:
                pool[end, 0], pool[end, 1] = w[b, 0], value
                end += 1
        row.length = end - row.start
        row.stale += len(w) + 1


@compiled
def _room(k: int, added: int, pool: np.ndarray, rows: np.ndarray) -> int:
    """Return the most pool that a move of each of row k's neighbours takes, as they grow."""
    total = 0
    for at in range(rows[k].start, rows[k].start + rows[k].length):
        total += 2 * (rows[pool[at, 0]].length + added)
    return total


@compiled
def _scaled(
    k: int,
    factor: int,
    p: int,
    pool: np.ndarray,
    rows: np.ndarray,
    status: np.ndarray,
    out: np.ndarray,
) -> int:
    """Write the active part of row k, times `factor`, to `out`, and return its length."""
    count = 0
    for at in range(rows[k].start, rows[k].start + rows[k].length):
        if status[pool[at, 0]] == ACTIVE:
            out[count, 0], out[count, 1] = pool[at, 0], factor * pool[at, 1] % p
            count += 1
    return count


@compiled
def _eliminate(
    p: int,
    status: np.ndarray,
    sums: np.ndarray,
    pivots: np.ndarray,
    pool: np.ndarray,
    rows: np.ndarray,
    queue: np.ndarray,
    tally: np.ndarray,
) -> bool:
    """Take pivots for a while, or until the pool is too small. Say if more are worthwhile."""
    u = np.empty((len(rows), 2), dtype=np.int32)
    w = np.empty((2 * len(rows), 2), dtype=np.int32)
    count, work = tally[0], 0
    while count.active and work < _WORK_PER_CALL:
        while queue[count.shortest] < 0:
            count.shortest += 1
        if count.shortest > _SHORT and count.shortest * _DENSE_RATIO > count.active:
            return False
        i = j = _wide(queue[count.shortest])
        _tidy(i, p, status, sums, pool, rows)
        pivot = _wide(rows[i].diagonal)
        if pivot == 0:
            for at in range(rows[i].start, rows[i].start + rows[i].length):
                if j == i or rows[pool[at, 0]].length < rows[j].length:
                    j, pivot = _wide(pool[at, 0]), _wide(pool[at, 1])
            _tidy(j, p, status, sums, pool, rows)
        # A short row with a long partner, as from unequal sides of a two-mode network, is dear too.
        cost = _wide(rows[i].length) * rows[j].length
        if rows[i].length > _SHORT and cost > 2 * (count.active // _DENSE_RATIO + _SHORT) ** 2:
            return False
        # A neighbour of i is updated up to three times below, and one of j alone once.
        room = 3 * _room(i, 3 * rows[i].length + rows[j].length, pool, rows)
        count.wanted = count.used + room + _room(j, _wide(rows[i].length), pool, rows)
        if count.wanted > len(pool):
            break
        _dequeue(i, rows, queue)
        count.active -= 1
        if pivot == 0:
            status[i] = DEPENDENT
            continue
        if j != i:
            _dequeue(j, rows, queue)
            count.active -= 1
            pivots[count.rank, 0], pivots[count.rank, 1] = j, i
            count.rank += 1
        pivots[count.rank, 0], pivots[count.rank, 1] = i, j
        count.rank += 1
        status[i] = status[j] = PIVOT

        # With u and v the rest of rows i and j, a pivot [a] adds u wᵀ for w = -u/a. A pivot
        # [[0, a], [a, d]] adds u wᵀ + w uᵀ for w = -v/a + d u/(2a²).
        scale = inverse(pivot, p)
        n_u = _scaled(i, _wide(1), p, pool, rows, status, u)
        n_w = _scaled(j, p - scale, p, pool, rows, status, w)
        if i != j:
            if rows[j].diagonal:
                factor = scale * scale % p * rows[j].diagonal % p * ((p + 1) // 2) % p
                n_w += _scaled(i, factor, p, pool, rows, status, w[n_w:])
            _add_outer(w[:n_w], u[:n_u], p, pool, rows, tally)
        _add_outer(u[:n_u], w[:n_w], p, pool, rows, tally)
        for at in range(n_u + n_w):
            k = _wide(u[at, 0] if at < n_u else w[at - n_u, 0])
            if rows[k].stale * _STALE_RATIO >= rows[k].length:
                _tidy(k, p, status, sums, pool, rows)
                _dequeue(k, rows, queue)
                _enqueue(k, rows, queue, tally)
        work += (n_u + 2) * (n_w + 2)
    return count.active > 0


@compiled
def _export(
    active: np.ndarray,
    p: int,
    status: np.ndarray,
    sums: np.ndarray,
    pool: np.ndarray,
    rows: np.ndarray,
    data: np.ndarray,
    indices: np.ndarray,
    indptr: np.ndarray,
) -> None:
    position = np.empty(len(rows), dtype=np.int64)
    for a in range(len(active)):
        _tidy(active[a], p, status, sums, pool, rows)
        position[active[a]], indptr[a + 1] = a, indptr[a] + rows[active[a]].length + 1
    for a in range(len(active)):
        row = rows[active[a]]
        for b in range(row.length):
            indices[indptr[a] + b] = position[pool[row.start + b, 0]]
            data[indptr[a] + b] = pool[row.start + b, 1]
        indices[indptr[a + 1] - 1], data[indptr[a + 1] - 1] = a, row.diagonal


@compiled
def _back_substitute(
    x: np.ndarray, pivots: np.ndarray, p: int, pool: np.ndarray, rows: np.ndarray
) -> None:
    for step in range(len(pivots) - 1, -1, -1):
        k, unknown = pivots[step, 0], pivots[step, 1]
        pivot = _wide(rows[k].diagonal)
        total = pivot * x[k] % p
        for at in range(rows[k].start, rows[k].start + rows[k].length):
            total = (total + pool[at, 1] * x[pool[at, 0]]) % p
            if pool[at, 0] == unknown:
                pivot = _wide(pool[at, 1])
        if total:
            x[unknown] = (p - total) * inverse(pivot, p) % p
