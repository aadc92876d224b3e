"""The storm generator's parameters as JSON, named as the fields of ``StormModel``."""

from __future__ import annotations

import json
import math
import re
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

from ..messages import InputError, tr
from ..scenarios.storms import model as parts
from ..scenarios.storms.model import StormModel
from .staging import staged_file

FORMAT, FORMAT_VERSION = "storm_model", 1
_PLAIN = {"float": (int, float), "int": (int,), "bool": (bool,), "str": (str,)}


def write_storm_model(path: Path, model: StormModel) -> None:
    if path.suffix.lower() != ".json":
        raise InputError(tr("{path} must be a JSON file. End its name with .json.", path=path))
    content = {"sirba_format": FORMAT, "sirba_format_version": FORMAT_VERSION, **asdict(model)}
    with staged_file(path) as scratch:
        scratch.write_text(json.dumps(content, indent=1, ensure_ascii=False), encoding="utf-8")


def read_storm_model(path: Path) -> StormModel:
    try:
        content = json.loads(path.read_text(encoding="utf-8-sig"))
    except (OSError, ValueError, RecursionError) as error:
        text = tr(
            "Cannot read the storm model {path} ({reason}). Choose the JSON file written by Fit "
            "a storm generator.",
            path=path,
            reason=getattr(error, "strerror", None) or error,
        )
        raise InputError(text) from error
    if not isinstance(content, dict) or content.get("sirba_format") != FORMAT:
        raise InputError(tr("{path} is not a storm model. Run Fit a storm generator.", path=path))
    if (version := content.get("sirba_format_version")) != FORMAT_VERSION:
        text = tr(
            "{path} has format {version}, and this Sirba reads {known}. Update the plugin, or fit "
            "the model again.",
            path=path,
            version=version,
            known=FORMAT_VERSION,
        )
        raise InputError(text)
    model: StormModel = _parsed(content, "StormModel", "", path)
    return model


def _parsed(value: Any, kind: str, place: str, path: Path) -> Any:
    """``kind`` is a field's annotation as text: Python 3.9 cannot evaluate ``X | None``."""
    if kind.endswith(" | None"):
        return None if value is None else _parsed(value, kind.removesuffix(" | None"), place, path)
    if listed := re.fullmatch(
        r"tuple\[(\w+), \.\.\.\]", kind.replace("Numbers", "tuple[float, ...]")
    ):
        if isinstance(value, list):
            return tuple(_parsed(item, listed[1], place, path) for item in value)
    elif kind in _PLAIN:
        if type(value) in _PLAIN[kind] and (kind == "str" or abs(value) < math.inf):
            return value
    elif isinstance(value, dict):
        part = getattr(parts, kind)
        # Even a part that may be null must be there: a misspelt "tail" would lose the extremes.
        values = {
            one.name: _parsed(value.get(one.name, ...), str(one.type), f"{place}/{one.name}", path)
            for one in fields(part)
        }
        try:
            return part(**values)
        except ValueError as error:
            place = f"{place}/{error}"
    raise InputError(
        tr(
            "The storm model {path} has a missing or impossible value at {place}. Mend it, or fit "
            "the model again.",
            path=path,
            place=place,
        )
    )
