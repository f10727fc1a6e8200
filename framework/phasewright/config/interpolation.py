"""Between a plain tree and an OmegaConf config: what `${...}` means, and what it must not do."""

import re
from typing import Any

from omegaconf import DictConfig, OmegaConf, grammar_parser
from omegaconf.errors import GrammarParseError, OmegaConfBaseException

from phasewright.config.composition import Composition
from phasewright.config.tree import ABSENT, Tree, leaves, value_at
from phasewright.mission.errors import InputError, Mistake, did_you_mean
from phasewright.mission.findings import Key, dotted

MAX_INTERPOLATED = 1_000_000  # characters that all interpolations together may come to
_PROSE = {("mission", "description"), ("mission", "name")}
_REFERENCE = re.compile(r"(?<!\\)\$\{\s*(\.*)([^\s:${}]+)\s*\}")


def escape(text: str) -> str:
    """So that OmegaConf gives the text back as it is."""
    return re.sub(r"(\\*)\$\{", r"\1\1\\${", text)


def to_config(composition: Composition) -> DictConfig:
    """The job's config. It carries its composition along through Hydra's copies and pickles, outside its keys."""
    tree = composition.tree
    for key, text in _interpolations(tree.data):
        try:
            if key not in _PROSE:
                grammar_parser.parse(text)
                continue
        except (GrammarParseError, RecursionError):
            remedy = "Write ${KEY} with a key's full name, or \\${ for the characters themselves."
            composition.mistakes.append(tree.mistake(key, f"'{text}' is not a valid interpolation.", remedy))
            composition.name = ""
        _set(tree.data, key, escape(text))
    config = OmegaConf.create({name: value for name, value in tree.data.items() if name != "hydra"})
    vars(config._metadata)["composition"] = composition
    return config


def composition_of(config: DictConfig) -> Composition:
    return vars(config._metadata)["composition"]


def resolve(config: DictConfig) -> dict[str, Any]:
    """The job's plain data, with every interpolation replaced by its value."""
    resolver = _Resolver(config)
    for key, _ in _interpolations(resolver.data):
        resolver.resolve(key, ())
    resolver.mistakes += [
        resolver.tree.mistake(key, "This has to be given a value.", f"Add {dotted(key)}=VALUE to the command line.")
        for key, value in leaves(resolver.data)
        if value == "???" and key not in _PROSE
    ]
    if resolver.mistakes:
        raise InputError(*resolver.mistakes)
    return resolver.data


def _interpolations(value: Any, key: Key = ()) -> list[tuple[Key, str]]:
    return [(where, text) for where, text in leaves(value, key) if isinstance(text, str) and "${" in text]


def _set(data: Any, key: Key, value: Any) -> None:
    value_at(data, key[:-1])[key[-1]] = value


class _Resolver:
    """Resolves what a value refers to before the value, so that a loop or a runaway is met while it is small."""

    def __init__(self, config: DictConfig) -> None:
        self.config = config
        self.tree: Tree = composition_of(config).tree
        self.data: Any = {name: _plain(node) for name, node in config.items_ex(resolve=False) if name != "hydra"}
        self.sound: dict[Key, bool] = {}
        self.size = 0
        self.mistakes: list[Mistake] = []

    def resolve(self, key: Key, waiting: tuple[Key, ...]) -> bool:
        if key in waiting or len(waiting) > 50:
            return self._refuse(key, "This interpolation refers back to itself.", "Give one of the keys a value.")
        if key not in self.sound:
            targets = [self._target(key, *found) for found in _REFERENCE.findall(value_at(self.data, key))]
            self.sound[key] = all(self._prepare(key, target, waiting) for target in targets) and self._evaluate(key)
        return self.sound[key]

    def _target(self, key: Key, dots: str, path: str) -> Key:
        target = key[: -len(dots)] if dots else ()
        for name in re.findall(r"[^.\[\]]+", path):
            in_list = isinstance(value_at(self.data, target), list) and name.isdecimal()
            target = (*target, int(name) if in_list else name)
        return target

    def _prepare(self, key: Key, target: Key, waiting: tuple[Key, ...]) -> bool:
        """Resolve the target, anything in it, and any interpolation on the way to it."""
        for end in range(1, len(target) + 1):
            found = value_at(self.data, target[:end])
            if found is ABSENT:
                return target[0] == "hydra" or self._refuse_unknown(key, target, end)
            if end == len(target) or isinstance(found, str):
                inner = _interpolations(found, target[:end])
                if not all(self.resolve(where, (*waiting, key)) for where, _ in inner):
                    return False
        self.size += len(str(value_at(self.data, target)))
        if self.size > MAX_INTERPOLATED:
            cause = f"Interpolations come to more than {MAX_INTERPOLATED:,} characters."
            raise InputError(self.tree.mistake(key, cause, "Use constants and outputs to share expressions."))
        return True

    def _evaluate(self, key: Key) -> bool:
        try:
            node: Any = self.config
            for name in key:
                node = node[name]
            value = OmegaConf.to_container(node, resolve=True) if OmegaConf.is_config(node) else node
        except (OmegaConfBaseException, RecursionError) as error:
            cause = f"This interpolation fails: {str(error).splitlines()[0]}."
            return self._refuse(key, cause, "Correct it, or write the value itself.")
        _set(self.data, key, value)
        self.sound |= dict.fromkeys((where for where, _ in leaves(value, key)), True)
        return True

    def _refuse_unknown(self, key: Key, target: Key, end: int) -> bool:
        parent = value_at(self.data, target[: end - 1])
        remedy = did_you_mean(str(target[end - 1]), parent if isinstance(parent, dict) else ())
        if value_at(self.data, ("mission", *target)) is not ABSENT:
            remedy = f"Did you mean ${{mission.{dotted(target)}}}?"
        return self._refuse(key, f"There is no key '{dotted(target[:end])}' to interpolate.", remedy)

    def _refuse(self, key: Key, cause: str, remedy: str) -> bool:
        self.mistakes.append(self.tree.mistake(key, cause, remedy))
        return False


def _plain(node: Any) -> Any:
    return OmegaConf.to_container(node) if OmegaConf.is_config(node) else node
