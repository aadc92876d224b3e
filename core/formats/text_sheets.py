"""A text file as a sheet of cells, whatever its encoding and separator."""

from __future__ import annotations

import codecs
import csv
import gzip
import io
import re
import zlib
from collections import Counter
from pathlib import Path
from typing import IO, cast

import pandas as pd

from ..messages import InputError, tr
from ..progress import SILENT, Progress
from .cellgrid import Cells, Sheet

MOST_TEXT_BYTES = 4 * 10**9
MOST_COLUMNS = 20_000
_SAMPLE_BYTES = 2**19
_GHCN = re.compile(r"[A-Z]{2}[\w-]{9}\d{6}[A-Z\d]{4}[ \d-]{5}")
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}


class _ReportingText(io.TextIOWrapper):
    """Lets Cancel through while pandas reads a long file."""

    progress = SILENT

    def read(self, size: int | None = -1) -> str:
        self.progress(0.0)
        return super().read(size)


def read_text(
    path: Path,
    encoding: str | None = None,
    separator: str | None = None,
    progress: Progress = SILENT,
) -> Sheet:
    try:
        with _open(path) as file:
            sample = file.read(_SAMPLE_BYTES)
        try:
            return _parse(path, sample, encoding or _encoding(sample), separator, progress)
        except UnicodeDecodeError:
            if encoding or _encoding(sample) != "utf-8":
                raise
            with _open(path) as file:
                blocks = iter(lambda: file.read(_SAMPLE_BYTES), b"")
                accented = next((block for block in blocks if not block.isascii()), b"")
            return _parse(path, sample, _code_page(accented), separator, progress)
    except (OSError, EOFError, ValueError, LookupError, zlib.error, csv.Error) as error:
        text = tr(
            "Cannot read {name} ({reason}). It may be cut short or damaged. Save it as CSV in "
            "UTF-8, with as many values on each line as there are columns.",
            name=path.name,
            reason=str(error).strip(),
        )
        raise InputError(text) from error


def _open(path: Path) -> IO[bytes]:
    with path.open("rb") as file:
        zipped = file.read(2) == b"\x1f\x8b"
    return cast("IO[bytes]", gzip.open(path)) if zipped else path.open("rb")


def _encoding(sample: bytes) -> str:
    for mark, name in _MARKS.items():
        if sample.startswith(mark):
            return name
    for start, name in ((1, "utf-16-le"), (0, "utf-16-be")):
        if sample[start:400:2].count(0) > 0.8 * len(sample[start:400:2]):
            return name
    return "utf-8"


def _code_page(sample: bytes) -> str:
    """The one that gives most of the accents of French, Portuguese and Spanish."""

    as_utf8 = sample.decode("utf-8", "replace")
    if len(re.findall(r"[\xa0-\xff]", as_utf8)) > as_utf8.count("\ufffd"):
        raise ValueError(tr("it mixes UTF-8 with another encoding"))

    def accents(name: str) -> int:
        text = sample.decode(name, "replace")
        likely = re.findall(r"[éèêàâçôîïãõáíóúñüöä°º]|(?<![a-z])[ÉÈÁÍÓÃÇÑ](?=\w)", text)
        return len(likely) - text.count("\ufffd")

    return max(("cp1252", "cp850", "mac_roman"), key=accents)


def _parse(
    path: Path, sample: bytes, encoding: str, separator: str | None, progress: Progress
) -> Sheet:
    codec = "utf-8-sig" if encoding == "utf-8" else encoding
    text = codecs.getincrementaldecoder(codec)("replace").decode(sample)
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", text[:4000])) > 2 or text.startswith("%PDF"):
        raise InputError(
            tr("{name} is not a table. Give a CSV, TXT, XLSX, XLS or ODS file.", name=path.name)
        )
    lines = [line for line in re.split(r"[\r\n]+", text) if line.strip()][:2000]
    if not lines or (len(lines) == 1 and not _GHCN.match(lines[0])):
        return Sheet(path.name, [])
    with _ReportingText(_open(path), codec) as file:
        file.progress = progress
        if _GHCN.match(lines[0]):
            return Sheet(path.name, _ghcn_columns(file), how={"encoding": encoding})
        separator = separator or _separator(lines)
        width = max(_widths(lines, separator)) + 1
        if width > MOST_COLUMNS:
            raise ValueError(tr("more than {count} columns", count=MOST_COLUMNS))
        rows = pd.read_csv(
            file,
            sep=r"\s+" if separator == " " else separator,
            header=None,
            names=range(width),
            dtype="category",
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=separator not in " \t",
        )
    columns = [Cells.of(rows[column]) for column in rows]
    while columns and not any(columns[-1].texts):
        columns.pop()
    return Sheet(path.name, columns, how={"encoding": encoding, "separator": separator})


def _widths(lines: list[str], separator: str) -> list[int]:
    if separator == " ":
        return [len(line.split()) for line in lines]
    return [len(row) for row in csv.reader(lines, delimiter=separator, skipinitialspace=True)]


def _separator(lines: list[str]) -> str:
    """The first that splits most lines. Commas come last, as they may be decimal marks."""
    lines = [line for line in lines if not line.startswith("#")] or lines
    for separator in ";\t|":
        if sum(width > 1 for width in _widths(lines, separator)) > len(lines) / 2:
            return separator
    commas, spaces = (Counter(_widths(lines, mark)).most_common(1)[0] for mark in ", ")
    decimal_only = not any(re.search(r"\D,|,\D|,\d+,", line) for line in lines[-20:])
    if spaces[0] > 1 and (commas[0] == 1 or (decimal_only and "," not in lines[0])):
        return " "
    return ","


def _ghcn_columns(file: IO[str]) -> list[Cells]:
    """GHCN-Daily's fixed widths. A value that failed its quality check is marked as missing."""
    rows = [["ghcn_id", "year", "month", "element", *map(str, range(1, 32))]]
    for line in filter(str.strip, file):
        if len(line.rstrip("\n")) < 266:
            raise ValueError(tr("line {line} is incomplete", line=len(rows)))
        days = [
            "flagged" if line[at + 6 : at + 7].strip() else line[at : at + 5]
            for at in range(21, 269, 8)
        ]
        rows.append([line[:11], line[11:15], line[15:17], line[17:21], *days])
    return [Cells.of(column) for column in zip(*rows)]
