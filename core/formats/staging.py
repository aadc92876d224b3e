"""Outputs that appear whole or not at all."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Callable

from ..messages import InputError, tr


@contextmanager
def staged_folder(
    folder: Path, outdated: Callable[[Path], Iterable[Path]] = lambda folder: ()
) -> Iterator[Path]:
    """Yield a scratch folder whose files move into ``folder`` once all are written.

    ``outdated`` lists the files of an earlier run, which go even if nothing replaces them.
    Other files stay. After an error or a cancellation, ``folder`` is as it was.
    """
    created = not folder.exists()
    scratch = None
    try:
        folder.mkdir(parents=True, exist_ok=True)
        scratch = Path(tempfile.mkdtemp(prefix=".sirba-", dir=folder))
        (scratch / "new").mkdir()
        yield scratch / "new"
        _swap(scratch, folder, outdated(folder))
    except OSError as error:
        raise InputError(
            tr(
                "Cannot write in {folder}: {reason}. Close any program that has its files "
                "open, free some space, or choose another folder.",
                folder=folder,
                reason=error.strerror or error,
            )
        ) from error
    finally:
        if scratch is not None:
            shutil.rmtree(scratch, ignore_errors=True)
            if created and not any(folder.iterdir()):
                folder.rmdir()


@contextmanager
def staged_file(path: Path) -> Iterator[Path]:
    """Yield a scratch path of the same name, which replaces ``path`` once it is written."""
    with staged_folder(path.parent) as scratch:
        yield scratch / path.name


def _swap(scratch: Path, folder: Path, outdated: Iterable[Path]) -> None:
    """Move the old files out and the new ones in; undo it all if one is locked."""
    new = sorted((scratch / "new").iterdir())
    replaced = {folder / path.name for path in new} | set(outdated)
    # GDAL caches a raster's statistics beside it; they would describe the old raster.
    replaced |= {path.with_name(path.name + ".aux.xml") for path in replaced}
    (scratch / "old").mkdir()
    moves = [(path, scratch / "old" / path.name) for path in sorted(replaced) if path.is_file()]
    moves += [(path, folder / path.name) for path in new]
    for count, (source, target) in enumerate(moves):
        try:
            os.replace(source, target)
        except OSError:
            for origin, moved in reversed(moves[:count]):
                os.replace(moved, origin)
            raise
