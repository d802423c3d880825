"""The model: the immutable `Network`, and the ways to make one."""

from controlcore.network.build import from_links
from controlcore.network.convert import as_network
from controlcore.network.model import Network
from controlcore.network.types import Graph, Matrix, Seed, Tolerance

__all__ = ["Graph", "Matrix", "Network", "Seed", "Tolerance", "as_network", "from_links"]
