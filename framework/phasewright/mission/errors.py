"""The one error that bad input raises."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches


@dataclass(frozen=True)
class Mistake:
    key: str  # dotted, as in an override: mission.phases.entry.bounds.bank.max
    cause: str
    remedy: str
    place: str = ""  # "file:line", or the override as typed

    def __str__(self) -> str:
        return ": ".join(part for part in (self.place, self.key, f"{self.cause} {self.remedy}") if part)


class InputError(ValueError):
    """Input was refused. `mistakes` holds everything that was found wrong with it."""

    def __init__(self, *mistakes: Mistake) -> None:
        super().__init__(*mistakes)
        self.mistakes = mistakes

    def __str__(self) -> str:
        return "\n".join(map(str, self.mistakes))


def did_you_mean(word: str, choices: Iterable[str], otherwise: str = "") -> str:
    """A remedy for a word that is not among the choices. If none is close, it is `otherwise` or a list of them."""
    known = sorted(choices)
    by_folded = {choice.casefold(): choice for choice in known}
    if close := get_close_matches(word.casefold(), by_folded, n=1):
        return f"Did you mean '{by_folded[close[0]]}'?"
    if otherwise or not known:
        return otherwise or "None is defined here: define it or remove it."
    return f"Choose from: {', '.join(known[:12])}{', ...' if len(known) > 12 else ''}."
