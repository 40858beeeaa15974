"""Planning a set of shards, and publishing it."""

import hashlib
import os
import re
import stat
from collections.abc import Sequence
from typing import NamedTuple

OWN_FILE = re.compile(r"\d{8}-[0-9a-f]{24}\.lzi|\.lzindex-\w+\.tmp")


class Shard(NamedTuple):
    """The name tells the shard's place, and changes with its files and options."""

    name: str
    files: list[str]


def plan(files: Sequence[str], shard_size: int, options: object) -> list[Shard]:
    """Cuts `files` into runs of about one size, as few as keep the mean within `shard_size`."""
    if shard_size < 1:
        raise ValueError(f"the shard size must be positive, not {shard_size}")
    states = [_state(path) for path in files]
    total = sum(size for _, size, _ in states)
    count = max(1, -(-total // shard_size))
    runs: dict[int, list[tuple[str, int, int]]] = {}
    before = 0
    for state in states:
        # A file goes to the shard in which its middle falls.
        runs.setdefault(min(count - 1, (2 * before + state[1]) * count // max(1, 2 * total)), []).append(
            state
        )
        before += state[1]
    digests = (hashlib.blake2b(ascii((run, options)).encode(), digest_size=12) for run in runs.values())
    return [
        Shard(f"{number:08}-{digest.hexdigest()}.lzi", [path for path, _, _ in run])
        for number, (run, digest) in enumerate(zip(runs.values(), digests, strict=True))
    ]


def _state(path: str) -> tuple[str, int, int]:
    state = os.stat(path)
    if not stat.S_ISREG(state.st_mode):
        raise ValueError(f"{path} is not a regular file, so workers cannot share it")
    return path, state.st_size, state.st_mtime_ns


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
