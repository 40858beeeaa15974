"""Finding damage to an index, and undoing it."""

import os
import warnings

from . import _native
from ._types import Checkup, Path, check_not_negative


def check(path: Path, *, threads: int = 0) -> list[Checkup]:
    """Checks the checksums of an index, or of each shard in a folder, at the speed of reading."""
    check_not_negative(threads=threads)
    return [Checkup(**checkup) for checkup in _native.check(os.fsdecode(path), threads)]


def repair(path: Path, output: Path | None = None, *, force: bool = False, threads: int = 0) -> Checkup:
    """Restores the exact bytes of an index from its parity, in place or at `output`. Returns what was wrong.

    If the damage exceeds the parity, it raises `FormatError` and changes nothing. With `force` it then writes
    what can be mended, and it replaces an `output` that is no index.
    """
    check_not_negative(threads=threads)
    destination = None if output is None else os.fsdecode(output)
    checkup, shortfalls = _native.repair(os.fsdecode(path), destination, force, threads)
    for shortfall in shortfalls:
        warnings.warn(f"{destination or os.fsdecode(path)}: {shortfall}", stacklevel=2)
    return Checkup(**checkup)
