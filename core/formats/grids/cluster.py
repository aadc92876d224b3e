"""Sending the parts of a grid to a Dask scheduler. Dask is optional, and loads only here."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from typing import Any

from ...arrays import Array
from ...messages import InputError, tr
from ...progress import Progress
from .keys import code_checksum
from .parts import Part

_CONNECT_SECONDS = 5
_POLL_SECONDS = 0.05
_PARTS_PER_THREAD = 3


def on_cluster(
    parts: Sequence[Part], address: str, progress: Progress
) -> Iterator[tuple[Part, int, Array]]:
    """Each part's years as they come back. Dask gives a lost worker's parts to the others."""
    with _connect(address) as client:
        threads = sum(client.nthreads().values())
        if not threads:
            raise InputError(
                tr("The Dask scheduler {address} has no worker. Start one.", address=address)
            )
        waiting, done = list(reversed(parts)), 0
        sent: dict[Any, Part] = {}
        while waiting or sent:
            progress(done / len(parts))
            if waiting and len(sent) < threads * _PARTS_PER_THREAD:
                part = waiting.pop()
                sent[client.submit(_work, part, code_checksum(), pure=False)] = part
            else:
                time.sleep(_POLL_SECONDS)
            for future in [future for future in sent if future.done()]:
                part, done = sent.pop(future), done + 1
                yield from ((part, *year) for year in _result(future, address))


def _work(part: Part, code: str) -> list[tuple[int, Array]]:
    if code != code_checksum():
        raise InputError(tr("A Dask worker has another version of Sirba. Install the same one."))
    for batch in part.grid.batches:
        if not batch.cells.source.path.is_file():
            raise InputError(
                tr(
                    "A Dask worker cannot see {path}. Put the files on a disk that all machines "
                    "share under one path.",
                    path=batch.cells.source.path,
                )
            )
    return list(part.maxima())


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError(
            tr("A scheduler needs Dask. Install the package 'distributed', or give no scheduler.")
        ) from error
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            tr(
                "No Dask scheduler answers at {address} ({reason}). Check the address, or give "
                "no scheduler.",
                address=address,
                reason=error,
            )
        ) from error


def _result(future: Any, address: str) -> list[tuple[int, Array]]:
    try:
        years: list[tuple[int, Array]] = future.result()
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            tr(
                "The Dask cluster at {address} failed ({reason}). Check that it is running and "
                "that its workers have Sirba and GDAL, then run again.",
                address=address,
                reason=repr(error),
            )
        ) from error
    return years
