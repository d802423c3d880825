"""What a number means: an integer is itself, and a float is the decimal that it prints as."""

from __future__ import annotations

import numbers
import sys
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction

import numpy as np


def exact(value: float) -> Fraction:
    """Return the number that a weight stands for: the decimal that it prints as."""
    return Fraction(str(value))


def as_weights(values: np.ndarray, place: Callable[[int], str]) -> np.ndarray:
    """Convert weights to int64 or float64 without changing what any of them means.

    `place` names the k-th weight in an error.
    """
    kind = values.dtype.kind
    if kind in "bi" or (kind == "u" and values.max(initial=0) < 2**63):
        return values.astype(np.int64)
    if kind == "f" and values.itemsize <= 8 and np.isfinite(values).all():
        if values.itemsize == 8:
            return values.astype(np.float64)
        distinct, inverse = np.unique(values, return_inverse=True)
        return distinct.astype(str).astype(np.float64)[inverse]  # float32's 0.1 stays 0.1
    given = []
    for k, value in enumerate(values):
        if isinstance(value, numbers.Integral | np.bool_):
            given.append(Fraction(int(value)))
        elif isinstance(value, numbers.Real | Decimal) and abs(float(value)) < np.inf:
            given.append(Fraction(str(value)))
        else:
            shown = "missing" if value is None else str(value)
            raise ValueError(f"{place(k)} is {shown}; make it a finite real number (0: no link)")
    if all(x.denominator == 1 and abs(x) < 2**63 for x in given):
        return np.array([int(x) for x in given], dtype=np.int64)
    for k, x in enumerate(given):
        if abs(x) > sys.float_info.max or Fraction(repr(float(x))) != x:
            raise ValueError(
                f"{place(k)} is {values[k]}, which a float cannot hold exactly; scale all the "
                "weights to integers below 2**63, or round them with float()"
            )
    return np.array([float(x) for x in given])
