"""What the parts that can be steered have in common."""

from collections.abc import Mapping

from phasewright import Scalar, Variable
from phasewright_plugins.flight import Flight


class Part:
    """A piece of a vehicle that may bring controls of its own to a phase."""

    @property
    def controls(self) -> Mapping[str, str | Variable]:
        return {}

    def guess(self, flight: Flight | None) -> Mapping[str, Scalar]:
        """First values for those controls. `flight` is None where too little is known of it."""
        return {}
