"""The SHA-256 of a file, remembered for as long as the system vouches that it is unchanged."""

from __future__ import annotations

import hashlib
import os
import time
from pathlib import Path

import numpy as np

from ..progress import SILENT, Progress
from .cache import Cache, key_of

_SETTLED_NS = 2 * 10**9
_COARSE_CLOCK_NS = 10**7


def file_checksum(path: Path, cache: Cache, progress: Progress = SILENT) -> str:
    state = file_state(path)
    key, trusted = key_of("checksum", str(path.resolve()), state), _is_telling(state[-1])
    if trusted and (entry := cache.get(key)):
        return str(entry["sha256"])
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while block := file.read(2**20):
            digest.update(block)
            progress(0)
    if trusted and file_state(path) == state:
        cache.put(key, {"sha256": np.array(digest.hexdigest())})
    return digest.hexdigest()


def file_state(path: Path) -> tuple[int, ...]:
    """What the system tells of a file, ending with the time of its last change of any kind."""
    status = path.stat()
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _is_telling(changed_ns: int) -> bool:
    """Whether any later write must move this time, which no program can set back.

    Windows gives the time of creation instead, FAT disks (known by their coarse clock) keep no
    such time, and a file just written may be written again within one tick.
    """
    settled = time.time_ns() - changed_ns > _SETTLED_NS
    return os.name == "posix" and settled and changed_ns % _COARSE_CLOCK_NS != 0
