"""What the core says to the user: errors and notes."""

from __future__ import annotations

import gettext
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache


class InputError(Exception):
    """A mistake that the user can mend. The message names the file, the place and the remedy."""


@dataclass(frozen=True)
class Note:
    """Something that was dropped or assumed. A warning may change a design value."""

    text: str
    warning: bool = False

    def __str__(self) -> str:
        return tr("Warning: {text}", text=self.text) if self.warning else self.text


Notes = tuple[Note, ...]


@cache
def _catalogue() -> gettext.NullTranslations:
    """Found once: ``gettext.dgettext`` searches the disk at every call."""
    return gettext.translation("sirba", gettext.bindtextdomain("sirba"), fallback=True)


def tr(template: str, /, **values: object) -> str:
    """Translate a literal template, then fill in its ``{fields}``."""
    text = _catalogue().gettext(template)
    return text.format(**values) if values else text


def listing(items: Iterable[object], most: int = 8) -> str:
    """Join items with commas, counting those beyond the first ``most``."""
    names = [str(item) for item in items]
    if len(names) <= most:
        return ", ".join(names)
    return tr("{names} and {count} more", names=", ".join(names[:most]), count=len(names) - most)
