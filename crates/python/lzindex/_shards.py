"""Planning a set of shards, and publishing it."""

import hashlib
import os
import re
import stat
from collections.abc import Sequence
from typing import NamedTuple

# A shard as `_shard_name` names it, or the temporary file of one that was being written.
OWN_FILE = re.compile(r"\d{8}-[0-9a-f]{24}\.lzi|\.lzindex-\w+\.tmp")
# Gives the 24 hexadecimal digits of a name.
_DIGEST_BYTES = 12


class Shard(NamedTuple):
    """The name tells the shard's place, and changes with its files and options."""

    name: str
    files: list[str]


class _File(NamedTuple):
    path: str
    size: int
    modified_ns: int


def plan(files: Sequence[str], shard_size: int, options: object) -> list[Shard]:
    """Cuts `files` into runs of about one size, as few as keep the mean within `shard_size`."""
    if shard_size < 1:
        raise ValueError(f"the shard size must be positive, not {shard_size}")
    shards = []
    for number, run in enumerate(_even_runs([_stat(path) for path in files], shard_size)):
        shards.append(Shard(_shard_name(number, run, options), [file.path for file in run]))
    return shards


def _even_runs(files: list[_File], shard_size: int) -> list[list[_File]]:
    total = sum(file.size for file in files)
    count = max(1, (total + shard_size - 1) // shard_size)
    runs: dict[int, list[_File]] = {}
    start = 0
    for file in files:
        # A file goes to the run in which its middle falls. Doubling keeps the arithmetic exact.
        twice_middle = 2 * start + file.size
        place = min(count - 1, twice_middle * count // max(1, 2 * total))
        runs.setdefault(place, []).append(file)
        start += file.size
    return list(runs.values())


def _shard_name(number: int, files: list[_File], options: object) -> str:
    # Plain tuples keep the names of classes and fields out of the digest.
    description = ascii(([tuple(file) for file in files], options))
    digest = hashlib.blake2b(description.encode(), digest_size=_DIGEST_BYTES)
    return f"{number:08}-{digest.hexdigest()}.lzi"


def _stat(path: str) -> _File:
    status = os.stat(path)
    if not stat.S_ISREG(status.st_mode):
        raise ValueError(f"{path} is not a regular file, so workers cannot share it")
    return _File(path, status.st_size, status.st_mtime_ns)


def names_in(folder: str) -> list[str]:
    """The files that make `folder` a collection, in their order."""
    names = (name for name in os.listdir(folder) if name.endswith(".lzi") and not name.startswith("."))
    return sorted(names, key=os.fsencode)


def claim(staging: str) -> None:
    """Makes the folder, unless an earlier attempt has."""
    os.makedirs(staging, exist_ok=True)
    if foreign := [name for name in os.listdir(staging) if not OWN_FILE.fullmatch(name)]:
        raise FileExistsError(f"{staging} is needed for the shards, but holds {min(foreign)}")


def publish(staging: str, output: str, shards: Sequence[Shard]) -> list[str]:
    """Clears out what earlier attempts left, and renames the folder into place. Returns notes."""
    names = [shard.name for shard in shards]
    for name in set(os.listdir(staging)).difference(names):
        if OWN_FILE.fullmatch(name):
            os.remove(os.path.join(staging, name))
    if odd := set(names_in(staging)).symmetric_difference(names):
        raise OSError(f"{staging} lacks or should not have {min(odd)}: do all the workers share this folder?")
    os.rename(staging, output)
    try:
        _sync(os.path.dirname(output))
    except OSError as error:
        return [f"{output}: written, but a power cut could undo that: its folder cannot be synced: {error}"]
    return []


def _sync(folder: str) -> None:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
