"""How a mission is to be solved: the `mesh` and `solver` settings."""

from pydantic import BaseModel, ConfigDict, Field


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


class MeshSettings(_Section):
    tolerance: float = Field(default=1e-6, ge=1e-12, le=0.1, description="Largest relative state error in any interval")
    intervals: int = Field(default=8, ge=1, le=20_000, description="Intervals in each phase's first mesh")
    degree: int = Field(default=5, ge=1, le=20, description="Nodes in each interval of the first mesh")
    refine: bool = Field(default=True, description="False solves once, on the first mesh")
    max_passes: int = Field(default=25, ge=1, description="Most refinement passes")
    max_nodes: int = Field(default=10_000, ge=1, description="Most nodes that refinement may grow to, over all phases")


class Continuation(_Section):
    constant: str = Field(description="The constant to move, step by step, to its value in the mission")
    start: float | str = Field(description="A value of it at which the mission is easy to solve")
    steps: int = Field(default=4, ge=1, le=1000, description="Steps planned; one that fails is halved")


class SolverSettings(_Section):
    max_time: float = Field(default=300, gt=0, description="Seconds for the whole solve")
    max_iterations: int = Field(default=1000, ge=1, description="Most IPOPT iterations in one pass")
    starts: int = Field(default=1, ge=1, le=1000, description="Guesses to try; the best optimum is kept")
    seed: int = Field(default=0, ge=0, description="Seeds the guesses after the first")
    continuation: Continuation | None = None  # in a Mission, `start` is a float in SI
    ipopt: dict[str, str | int | float] = Field(default={}, description="Options passed to IPOPT")


class Settings(_Section):
    mesh: MeshSettings = Field(default_factory=MeshSettings)
    solver: SolverSettings = Field(default_factory=SolverSettings)
