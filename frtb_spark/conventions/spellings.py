"""The names that trading systems give to conventions, read as the engine's own."""

from collections.abc import Callable

# By column type of schemas/. Each gives the engine's spelling, or raises ValueError with the reason.
CONVENTION_PARSERS: dict[str, Callable[[str], str]] = {}
