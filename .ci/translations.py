"""Bring the catalogues in line with the code: ``python .ci/translations.py [LANGUAGE]``.

New texts are added with an empty translation, to be filled in. Unused ones are removed.
"""

from __future__ import annotations

import ast
import json
import sys
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

ROOT = Path(__file__).resolve().parents[1]
FOLDERS = ("core", "sirba_plugin", "ui")


def texts_in(path: Path) -> Iterator[str]:
    if path.suffix == ".ui":
        strings = ElementTree.parse(path).iter("string")
        yield from (one.text for one in strings if one.text and one.get("notr") != "true")
        return
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "tr":
            first = node.args[0]
            if isinstance(first, ast.Constant):
                yield str(first.value)


def source_files() -> list[Path]:
    files = (path for folder in FOLDERS for path in sorted((ROOT / folder).rglob("*")))
    return [path for path in files if path.suffix in (".py", ".ui")]


def all_texts() -> dict[str, str]:
    """Each English text, and the name of the catalogue file that holds it."""
    found: dict[str, str] = {}
    for path in source_files():
        part = "-".join(path.relative_to(ROOT).parts[:-1][:2])
        for text in texts_in(path):
            found.setdefault(text, part)
    return found


def update(code: str = "fr") -> None:
    folder = ROOT / "ui" / "translations" / code
    folder.mkdir(parents=True, exist_ok=True)
    known: dict[str, str] = {}
    parts: dict[str, dict[str, str]] = {}
    for path in folder.glob("*.json"):
        known.update(item for item in json.loads(path.read_bytes()).items() if item[1])
        parts[path.stem] = {}
    for text, part in all_texts().items():
        parts.setdefault(part, {})[text] = known.get(text, "")
    for part, texts in sorted(parts.items()):
        content = json.dumps(texts, indent=1, ensure_ascii=False) + "\n"
        (folder / f"{part}.json").write_text(content, encoding="utf-8")
        if missing := sum(not text for text in texts.values()):
            print(f"{part}.json: {missing} to translate")


if __name__ == "__main__":
    update(*sys.argv[1:])
