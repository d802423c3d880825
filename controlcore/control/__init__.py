"""Past the paper: how many inputs, where to wire them, what they reach, and each node's role."""

from controlcore.control.inputs import controllable_dimension, input_matrix
from controlcore.control.multiplicity import Controllability, controllability
from controlcore.control.roles import NODE_COLUMNS, node_roles, node_table

__all__ = [
    "NODE_COLUMNS",
    "Controllability",
    "controllability",
    "controllable_dimension",
    "input_matrix",
    "node_roles",
    "node_table",
]
