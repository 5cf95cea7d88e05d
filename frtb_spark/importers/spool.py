"""A list that is kept on disk once it is large, so that memory stays flat."""

import pickle
from collections.abc import Iterator
from tempfile import SpooledTemporaryFile
from typing import Generic, Self, TypeVar

T = TypeVar("T")
_BYTES_IN_MEMORY = 2**20


class Spool(Generic[T]):
    """Items that are all added, and then read in order. Only this process sees its nameless file."""

    def __init__(self) -> None:
        self._file = SpooledTemporaryFile(_BYTES_IN_MEMORY)  # noqa: SIM115 - `__exit__` closes it
        self.count = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    def add(self, item: T) -> None:
        """Add an item at the end."""
        pickle.dump(item, self._file)
        self.count += 1

    def __iter__(self) -> Iterator[T]:
        self._file.seek(0)
        for _ in range(self.count):
            yield pickle.load(self._file)
