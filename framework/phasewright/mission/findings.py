"""Collects every mistake in a mission, so that all are reported at once and none twice."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

from phasewright.mission.errors import InputError, Mistake, did_you_mean

Key: TypeAlias = tuple[str | int, ...]
Locate: TypeAlias = Callable[[Key], str]


class Refusal(Exception):
    """A mistake, raised by code that need not know at which key it is."""

    def __init__(self, cause: str, remedy: str, place: str = "") -> None:
        super().__init__(cause, remedy, place)
        self.cause, self.remedy, self.place = cause, remedy, place


class AlreadyReported(Exception):
    """The item cannot be read because of a mistake elsewhere."""


def nowhere(key: Key) -> str:
    return ""


def dotted(key: Iterable[str | int]) -> str:
    return ".".join(map(str, key))


def quoted(text: object) -> str:
    """The user's text, short enough for a message."""
    line = " ".join(str(text).split())
    return f"'{line}'" if len(line) <= 80 else f"'{line[:77]}...'"


class Findings:
    def __init__(self, locate: Locate = nowhere, root: Key = ("mission",)) -> None:
        self._locate = locate
        self._root = root
        self.mistakes: list[Mistake] = []
        self.warnings: list[str] = []
        self.lost: set[str] = set()  # names whose definition was refused: a use of one is no new mistake

    def refuse(self, key: Key, cause: str, remedy: str, place: str = "") -> None:
        self.mistakes.append(Mistake(dotted(self._root + key), cause, remedy, place or self._locate(key)))

    def warn(self, key: Key, text: str) -> None:
        self.warnings.append(f"{dotted(self._root + key)}: {text}")

    @contextmanager
    def at(self, key: Key, defines: str | None = None) -> Iterator[None]:
        """Records a refusal raised in the block, and goes on after it."""
        try:
            yield
        except (Refusal, AlreadyReported) as error:
            if isinstance(error, Refusal):
                self.refuse(key, error.cause, error.remedy, error.place)
            if defines is not None:
                self.lost.add(defines)

    def unknown(self, name: str, what: str, choices: Iterable[str]) -> Exception:
        """What to raise for a name that is not among the choices."""
        if self.lost.intersection(name.split(".")):
            return AlreadyReported()
        return Refusal(f"{quoted(name)} is not {what}.", did_you_mean(name, choices))

    def incomplete(self, key: Key, cause: str, remedy: str) -> Exception:
        """What to raise for an item that lacks a part, which may only have been refused."""
        inside = dotted(self._root + key) + "."
        is_explained = any(mistake.key.startswith(inside) for mistake in self.mistakes)
        return AlreadyReported() if is_explained else Refusal(cause, remedy)

    def raise_any(self) -> None:
        if self.mistakes:
            raise InputError(*dict.fromkeys(self.mistakes))
