"""Linear algebra on sparse symmetric matrices, exact or within rounding.

Matrices are canonical SciPy CSR arrays with int64 or float64 entries, and are trusted.
"""

from controlcore.linalg.rank import dependent_rows, kernel_vectors, nullity_may_exceed, rank_modulo
from controlcore.linalg.rounding import RoundingWarning
from controlcore.support.memory import TooLargeError

__all__ = [
    "RoundingWarning",
    "TooLargeError",
    "dependent_rows",
    "kernel_vectors",
    "nullity_may_exceed",
    "rank_modulo",
]
