"""Problems answered by public physics packages: on the unit cube, without added noise."""

from . import electrical, fluid, mechanical, optical, thermal, wide
from .registry import SOLVERS, Solver

__all__ = ["SOLVERS", "Solver", "electrical", "fluid", "mechanical", "optical", "thermal", "wide"]
