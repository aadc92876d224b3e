"""Progress reports and cancellation for long work."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Callable, TypeVar

Item = TypeVar("Item")


class Cancelled(Exception):
    """The user stopped the work."""


@dataclass(frozen=True)
class Progress:
    """Passes the fraction done, from 0 to 1, to a callback that returns True to cancel."""

    callback: Callable[[float], bool | None] | None = None
    start: float = 0.0
    end: float = 1.0

    def __call__(self, fraction: float) -> None:
        if self.callback is not None and self.callback(self._overall(fraction)):
            raise Cancelled

    def part(self, start: float, end: float) -> Progress:
        """The progress of a step that spans these fractions of the work."""
        return Progress(self.callback, self._overall(start), self._overall(end))

    def over(self, items: Collection[Item]) -> Iterator[Item]:
        """Yield the items, reporting before each and after the last."""
        for index, item in enumerate(items):
            self(index / len(items))
            yield item
        self(1.0)

    def _overall(self, fraction: float) -> float:
        return self.start + fraction * (self.end - self.start)


SILENT = Progress()
