"""Refusals of settings that no real planet or vehicle has."""


def require_positive(part: object, *settings: str) -> None:
    """Only plain numbers can be judged: a setting that uses a constant or a parameter is still a symbol."""
    for name in settings:
        value = getattr(part, name)
        if isinstance(value, int | float) and value <= 0:
            raise ValueError(f"{name} must be greater than zero, not {value:g}")
