"""What a solve tells its caller as it goes."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Pass:
    """One call of the solver on one mesh."""

    number: int  # from 1
    strategy: str  # "guess", "start", or the fallback being tried
    converged: bool
    cost: float
    mesh_error: float  # NaN unless it converged
    nodes: int
    iterations: int
    seconds: float
    meshes: dict[str, tuple[float, ...]]  # by phase: where intervals meet, from 0 to 1


Progress = Callable[[Pass], None]
