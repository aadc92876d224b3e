"""The language of messages. A catalogue is a folder of JSON files that map English to it."""

from __future__ import annotations

import json
import locale
import os
from pathlib import Path

from ..core.messages import LANGUAGE_KEY, use_catalogue

TRANSLATIONS = Path(__file__).parents[1] / "ui" / "translations"


def use_language(name: str | None) -> None:
    """Follow a locale such as ``fr_BF``, or ``SIRBA_LANGUAGE`` if set; else speak English."""
    code = (os.environ.get("SIRBA_LANGUAGE") or name or "en")[:2].lower()
    texts = catalogue(code)
    use_catalogue({**texts, LANGUAGE_KEY: code} if texts else {})


def system_language() -> str | None:
    """The locale outside QGIS. Windows has no variable for it, and says ``French_France``."""
    names = (os.environ.get(key) for key in ("LC_ALL", "LC_MESSAGES", "LANG"))
    try:
        return next(filter(None, names), None) or locale.getlocale()[0]
    except ValueError:
        return None


def catalogue(code: str) -> dict[str, str]:
    texts: dict[str, str] = {}
    for path in sorted((TRANSLATIONS / code).glob("*.json")) if code.isalpha() else ():
        texts.update(json.loads(path.read_text(encoding="utf-8")))
    return {english: text for english, text in texts.items() if text}
