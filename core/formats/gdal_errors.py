"""GDAL's failures as messages, without changing how GDAL behaves for the rest of QGIS."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from osgeo import gdal

from ..messages import InputError


@contextmanager
def gdal_errors(message: str) -> Iterator[None]:
    """Raise ``message``, with GDAL's own words, if GDAL fails inside the block.

    ``gdal.UseExceptions`` is global to the process, so a plugin may neither set it nor rely
    on it. This works in both modes: with exceptions off, a failed call returns None, and the
    error that follows from using it is reported as the failure that caused it.
    """
    failures: list[str] = []

    def collect(level: int, _number: int, text: str) -> None:
        if level >= gdal.CE_Failure:
            failures.append(text)

    gdal.PushErrorHandler(collect)
    try:
        yield
    except RuntimeError as error:
        failures.append(str(error))
    except (AttributeError, TypeError, ValueError):
        if not failures:
            raise
    finally:
        gdal.PopErrorHandler()
    if failures:
        raise InputError(f"{message} (GDAL: {failures[0].strip()})")
