"""Theory for the static scale-free model, whose degrees are a mixture of Poisson laws."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import gammaincc, gammaln

from controlcore.generators import require_gamma, static_weights
from controlcore.theory.generating import solve
from controlcore.theory.prediction import Prediction, for_each_degree

_NEGLIGIBLE = 60  # a term e**60 times smaller than another is lost to rounding, even 10**9 times


def static_scale_free(mean_degree: ArrayLike, gamma: float, n: int | None = None) -> Prediction:
    """Predict the control core of the static model, for one mean degree or an array.

    With `n`, the degrees are those expected of n nodes. Without it they are the limit N → ∞,
    which for gamma < 3 is approached very slowly.

    Examples
    --------
    >>> round(static_scale_free(6, gamma=3).n_core, 6)
    0.742177
    """
    rates, shares = _mixture(gamma, n)
    link_shares = shares * rates

    def predict(k: float) -> tuple[float, float, float]:
        return solve(
            lambda x: shares @ np.exp(-k * x * rates),
            lambda x: link_shares @ np.exp(-k * x * rates),
            k,
        )

    return Prediction(*for_each_degree(predict, mean_degree, 3))


def static_degrees(
    mean_degree: float, gamma: float, n: int | None = None, max_degree: int = 5000
) -> np.ndarray:
    """Return the static model's degree distribution P(0), P(1), …, for n nodes or in the limit.

    The link ends of nodes above `max_degree` go to nodes of that degree, so the mean is kept.
    Leaf removal takes such hubs at once, so predictions move by only a few times P(max_degree).

    Examples
    --------
    >>> static_degrees(4, gamma=3)[:3].round(4)
    array([0.0603, 0.1501, 0.1956])
    """
    (mean,) = for_each_degree(lambda k: (k,), mean_degree, 1)
    rates, shares = _mixture(gamma, n)
    rates = mean * rates
    k = np.arange(min(max_degree, int(rates.max() + 10 * rates.max() ** 0.5 + 20)) + 1)
    # In the limit the tail has a closed form. Quadrature would miss its narrow Poisson peaks.
    exact_from = math.ceil(min(gamma, len(k))) if n is None and mean else len(k)
    p = _poisson_mixture(rates, shares, exact_from)
    if len(tail := k[exact_from:]):
        least, s = mean * (gamma - 2) / (gamma - 1), tail - gamma + 1
        scale = np.exp((gamma - 1) * math.log(least) + gammaln(s) - gammaln(tail + 1))
        p = np.append(p, (gamma - 1) * scale * gammaincc(s, least))
    p[-1] += max(mean - k @ p, 0) / k[-1] if k[-1] == max_degree else 0
    return p / p.sum()


def onset(gamma: float | None = None) -> float:
    """Return the mean degree above which the core has links, as N → ∞.

    It is e for Erdős–Rényi networks (no `gamma`), and larger for the static model.

    Examples
    --------
    >>> round(onset(), 6), round(onset(gamma=3), 6)
    (2.718282, 4.491338)
    """
    if gamma is None:
        return math.e
    rates, shares = _mixture(gamma, None)
    # The solution x = G1(1 - x) loses stability where the slope is -1. Solve for z = ⟨k⟩ x.
    top = 2 / rates.min()
    z = brentq(lambda z: shares * rates @ ((1 - z * rates) * np.exp(-z * rates)), 1e-6, top)
    return float(z / (shares * rates @ np.exp(-z * rates)))


def _poisson_mixture(rates: np.ndarray, shares: np.ndarray, length: int) -> np.ndarray:
    """Return P(0), …, P(length - 1) for Poisson laws with these means, mixed in these shares."""
    p = np.zeros(length)
    p[0] = shares @ np.exp(-rates)
    order = np.argsort(rates)
    order = order[(rates[order] > 0) & (shares[order] > 0)]
    slopes, offsets = np.log(rates[order]), np.log(shares[order]) - rates[order]
    for degree in range(1, length if len(order) else 0):
        terms = degree * slopes + offsets
        p[degree] = np.exp(terms - gammaln(degree + 1)).sum()
        # A law that is negligible beside one of larger mean stays so at every higher degree.
        first = np.argmax(terms > terms.max() - _NEGLIGIBLE)
        slopes, offsets = slopes[first:], offsets[first:]
    return p


def _mixture(gamma: float, n: int | None) -> tuple[np.ndarray, np.ndarray]:
    """Return the nodes' expected degrees, in units of the mean, and the share with each."""
    require_gamma(gamma)
    if n is not None:
        if not n >= 1 or n % 1:
            raise ValueError(f"n is {n}; pass a number of nodes, or None for the limit")
        return n * static_weights(int(n), gamma), np.full(int(n), 1 / n)
    if gamma == math.inf:
        return np.ones(1), np.ones(1)
    # The limit is a Pareto law: Gauss–Legendre panels in y = log(rate / least rate).
    edges = np.concatenate([[0], np.geomspace(0.1 / gamma, 1, 24), np.arange(1.5, 45, 0.5)])
    x, w = np.polynomial.legendre.leggauss(10)
    half = np.diff(edges)[:, None] / 2
    y = (edges[:-1, None] + half * (x + 1)).ravel()
    shares = (half * w).ravel() * (gamma - 1) * np.exp(-(gamma - 1) * y)
    return (gamma - 2) / (gamma - 1) * np.exp(y), shares
