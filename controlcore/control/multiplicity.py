"""The true number of inputs: the largest multiplicity over all eigenvalues.

Small components have their characteristic polynomials factored. On the large ones, exact
nullities at likely eigenvalues give a lower bound, and `control.bounds` limits all the others.
If a gap is left and the network is of moderate size, random inputs are counted instead.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import asdict, dataclass, replace
from fractions import Fraction
from itertools import islice
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse

from controlcore.control.bounds import UntestedBound
from controlcore.drivers import driver_rows
from controlcore.leaf_removal import control_core
from controlcore.linalg import TooLargeError, dependent_rows, nullity_may_exceed
from controlcore.linalg.blocks import components, submatrix
from controlcore.linalg.dense import BLOCK
from controlcore.linalg.field import N_PRIMES, Reducer, primes
from controlcore.linalg.krylov import KrylovSpace
from controlcore.linalg.rounding import check_rounding
from controlcore.linalg.spectrum import Rounded, is_exact
from controlcore.network import Graph, Network, Tolerance, as_network
from controlcore.network.weights import exact
from controlcore.support.cards import card

MAX_DENSE_NODES = 12_000  # work that grows as N³ takes minutes beyond this
_SMALL = 100  # nodes in a component whose polynomial is factored
_LOCATED = 3_000  # nodes up to which a simple eigenvalue is worth computing, just to name one
_QUICK_BYTES = 300_000_000  # keeps `quick_rivals` to a matter of seconds

Eigenvalue: TypeAlias = Fraction | tuple[int, ...]  # an irrational one by its minimal polynomial


@dataclass(frozen=True, repr=False)
class Controllability:
    """How many input signals a network needs. Made by `controllability`.

    Attributes
    ----------
    n_inputs
        N_D if the result is `settled`, and otherwise a lower bound on it.
    eigenvalue
        An eigenvalue of multiplicity `n_inputs` or more: an exact int or Fraction, or a float
        close to an irrational one. None for no nodes, or on a large network where no repeated
        eigenvalue was found.
    upper_bound
        No eigenvalue has a higher multiplicity than this.
    """

    n_inputs: int
    eigenvalue: int | Fraction | float | None
    upper_bound: int

    @property
    def settled(self) -> bool:
        """Whether the bounds meet, so that `n_inputs` is N_D."""
        return self.n_inputs == self.upper_bound

    def to_dict(self) -> dict[str, Any]:
        """Return the fields by name, ready for JSON. A Fraction becomes text such as "-1/2"."""
        value = self.eigenvalue
        return asdict(self) | {"eigenvalue": str(value) if isinstance(value, Fraction) else value}

    def __str__(self) -> str:
        by = self._spelled and f" set by the eigenvalue {self._spelled}"
        if self.settled:
            return f"N_D = {self.n_inputs:,}" + (by and f",{by}")
        return f"not settled: N_D is in the range {self.n_inputs:,} to {self.upper_bound:,}" + (
            by and f", with the lower end{by}"
        )

    def __repr__(self) -> str:
        return f"<Controllability: {self}>"

    def _repr_html_(self) -> str:
        count = f"{self.n_inputs:,}" + f" to {self.upper_bound:,}" * (not self.settled)
        rows = [("signals needed, N_D", count), ("set by the eigenvalue", self._spelled)]
        note = "" if self.settled else "Not settled: the eigenvalue sets only the lower end."
        return card("Controllability", [row for row in rows if row[1]], note)

    @property
    def _spelled(self) -> str:
        value = self.eigenvalue
        return "" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)


def controllability(graph: Graph, *, tolerance: Tolerance = None) -> Controllability:
    """Return the fewest input signals that can control the network, N_D, and what sets it.

    N_D is the largest multiplicity of any eigenvalue, irrational ones included. Counts are exact:
    eigenvalues that are merely close are not merged. The result is always settled up to 12,000
    nodes, memory allowing. Beyond that it may be a range, and says so.

    With a `tolerance`, as for `nullity`, eigenvalues that close to one value count as equal.

    Examples
    --------
    >>> import networkx as nx
    >>> controllability(nx.les_miserables_graph())
    <Controllability: N_D = 16, set by the eigenvalue -1>
    >>> controllability(nx.cycle_graph(5))
    <Controllability: N_D = 2, set by the eigenvalue 0.618034>
    """
    network = as_network(graph)
    if network.n_nodes == 0:
        return Controllability(0, None, 0)
    if not is_exact(tolerance):
        return _within(Rounded.of(network, tolerance))
    matrix, scale, computed = network.meaning
    result = _exactly(matrix)
    if tolerance is None and computed:
        check_rounding(
            Rounded.of(network),
            lambda view: _within(view).n_inputs,
            result.n_inputs,
            lambda count: f"N_D is {count:,}",
            "controllability(graph",
        )
    if result.eigenvalue is None:
        return result
    value = result.eigenvalue * scale
    return replace(result, eigenvalue=_as_number(value) if isinstance(value, Fraction) else value)


def _within(view: Rounded) -> Controllability:
    values = view.eigenvalues()
    best = max(view.clusters(values), key=lambda c: (c.stop - c.start, -abs(values[c.start])))
    low, high = values[best.start], values[best.stop - 1]
    value: int | Fraction | float = float(low + high) / 2
    short = Fraction(float(value)).limit_denominator(100)
    no_chance = short == 0 or view.tolerance * short.denominator**2 < 1e-3
    if no_chance and max(high - short, short - low) <= view.tolerance:
        value = _as_number(short)
    return Controllability(best.stop - best.start, value, best.stop - best.start)


def _exactly(matrix: sparse.csr_array) -> Controllability:
    component = components(matrix)
    is_small = np.bincount(component)[component] <= _SMALL
    found = _factor_components(submatrix(matrix, np.flatnonzero(is_small)))
    upper = 0
    if not is_small.all():
        upper = _search(submatrix(matrix, np.flatnonzero(~is_small)), found)
    best = max(+found, key=lambda value: (found[value], _simplicity(value)), default=None)
    lower = 1 if best is None else found[best]
    upper = max(lower, upper)
    if lower < upper and len(component) <= MAX_DENSE_NODES:
        upper = _count_random_inputs(matrix, lower)
        if upper > lower:
            return Controllability(upper, _locate(matrix, upper), upper)
    if best is None:
        return Controllability(1, _locate(matrix, 1) if len(component) <= _LOCATED else None, upper)
    return Controllability(lower, _as_number(best), upper)


def quick_rivals(network: Network, at_zero: int, tolerance: Tolerance) -> dict[int, int | None]:
    """Return the multiplicities of -1 and 1, if above `at_zero`. None: too large to tell soon."""
    rivals: dict[int, int | None] = {}
    matrix, scale, _ = network.meaning
    for value in (-1, 1):
        try:
            if not is_exact(tolerance):
                rivals[value] = Rounded.of(network, tolerance).multiplicity(value)
            elif nullity_may_exceed(matrix, value / scale, at_zero, _QUICK_BYTES):
                rivals[value] = len(driver_rows(network, value))
        except TooLargeError:
            rivals[value] = None
    return {value: count for value, count in rivals.items() if count is None or count > at_zero}


def _factor_components(matrix: sparse.csr_array) -> Counter[Eigenvalue]:
    """Return the multiplicity of every eigenvalue of a matrix with small diagonal blocks."""
    import flint

    component = components(matrix)
    order, sizes = np.argsort(component, kind="stable"), np.bincount(component)
    entries = matrix[order][:, order].tocoo()
    starts = np.cumsum(sizes) - sizes
    cuts = np.searchsorted(entries.row, np.append(starts, len(order))).tolist()
    offset = np.repeat(starts, sizes)[entries.row]
    columns = entries.row - offset, entries.col - offset, entries.data
    triples = list(zip(*(column.tolist() for column in columns), strict=True))
    blocks: Counter[Any] = Counter(
        (n, *triples[cuts[k] : cuts[k + 1]]) for k, n in enumerate(sizes.tolist())
    )

    found: Counter[Eigenvalue] = Counter()
    for (n, *block), copies in blocks.items():
        dense = flint.fmpq_mat(n, n)
        for i, j, weight in block:
            dense[i, j] = flint.fmpq(*exact(weight).as_integer_ratio())
        for factor, power in dense.charpoly().numer().factor()[1]:
            terms = tuple(map(int, factor.coeffs()))
            found[Fraction(-terms[0], terms[1]) if len(terms) == 2 else terms] += power * copies
    return found


def _search(large: sparse.csr_array, found: Counter[Eigenvalue]) -> int:
    """Add the large components' likely eigenvalues to `found`, and bound all untested ones."""
    bound = UntestedBound(large)
    popular = [value for value, _ in found.most_common(3) if isinstance(value, Fraction)]
    for value in dict.fromkeys(_likely_eigenvalues(large) + popular):
        try:
            bound.tested[value] = _multiplicity(large, value)
        except TooLargeError:
            if value == 0:
                raise
            continue  # it stays among the untested
        found[value] += bound.tested[value]
        # An untested eigenvalue can add to a multiplicity that it has in the small components.
        elsewhere = max((m for v, m in found.items() if v not in bound.tested), default=0)
        goal = max(*found.values(), 1) - elsewhere
        if bound.cheap() <= goal:
            return elsewhere + bound.cheap()
    return elsewhere + bound.by_lanczos(goal)


def _multiplicity(matrix: sparse.csr_array, value: Fraction) -> int:
    """Return `nullity` for a part of `Network.meaning`, whose weights are taken as they stand."""
    if value:
        return len(dependent_rows(matrix, value))
    core = control_core(Network(matrix))
    return len(core.isolated_rows) + len(dependent_rows(submatrix(matrix, core.linked_rows)))


def _likely_eigenvalues(matrix: sparse.csr_array) -> list[Fraction]:
    """Return 0, -1, 1, -2, 2, or their like for the commonest weight and diagonal entries."""

    def commonest(values: np.ndarray, how_many: int) -> list[Fraction]:
        distinct, counts = np.unique(values, return_counts=True)
        return [exact(x) for x in distinct[np.argsort(-counts, kind="stable")[:how_many]].tolist()]

    (w,) = commonest(sparse.triu(matrix, k=1).data, 1)
    d, *others = commonest(matrix.diagonal(), 2)
    return [Fraction(0), d, d - w, d + w, d - 2 * w, d + 2 * w, *others]


def _count_random_inputs(matrix: sparse.csr_array, lower: int) -> int:
    """Return how many random inputs give full Kalman rank. Bad luck can only overstate it."""
    n, reducer = matrix.shape[0], Reducer(matrix)
    fewest = n
    for p in islice(primes(matrix), N_PRIMES):
        space, rng, count = KrylovSpace(reducer.modulo(p), p), np.random.default_rng(p), 0
        while space.dimension < n:
            count += int(space.extend(sparse.csr_array(rng.integers(p, size=(BLOCK, n)))).sum())
        fewest = min(fewest, count)
        if fewest <= lower:
            break
    return fewest


def _locate(matrix: sparse.csr_array, multiplicity: int) -> int | Fraction | float:
    """Find, in floating point, an eigenvalue known to have this multiplicity."""
    values = Rounded.of(Network(matrix)).eigenvalues()[::-1]
    spread = values[: len(values) - multiplicity + 1] - values[multiplicity - 1 :]
    value = float(values[spread.argmin()])
    short = Fraction(f"{value:.8g}")
    plausible = abs(short - value) < 1e-12 * abs(values).max()
    if plausible and _multiplicity(matrix, short) == multiplicity:
        return _as_number(short)
    return value


def _simplicity(value: Eigenvalue) -> tuple[int, Fraction, Fraction]:
    """Rank eigenvalues of equal multiplicity: 0 first, then -1, 1, …, then irrational ones."""
    if isinstance(value, Fraction):
        return -2, -abs(value), -value
    return -len(value), Fraction(0), Fraction(0)


def _as_number(value: Eigenvalue) -> int | Fraction | float:
    if isinstance(value, Fraction):
        return int(value) if value.denominator == 1 else value
    import flint

    roots: Any = flint.fmpz_poly(list(value)).complex_roots()
    return max(float(root.real) for root, _ in roots)
