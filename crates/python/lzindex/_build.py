"""Building one index."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Literal, TypedDict

from . import _native
from ._types import Path, Summary

if TYPE_CHECKING:
    from typing_extensions import Unpack


class InputOptions(TypedDict, total=False):
    """Which files are taken, and how they become documents: the flags of `lzindex build`."""

    globs: Sequence[str]
    gitignore: bool
    raw: bool
    encoding: str | None
    format: Literal["fasta", "jsonl"] | None
    field: str | None
    qualify_names: bool


def build(
    paths: Path | Iterable[Path],
    output: Path,
    *,
    fast: bool = False,
    segment_size: int | None = None,
    threads: int = 0,
    overwrite: bool = False,
    **options: Unpack[InputOptions],
) -> Summary:
    """Indexes files and folders into `output`, which appears whole or not at all.

    `fast` makes an index a quarter larger that locates several times faster. `threads=0` uses every core.
    An index at `output` is replaced; any other file only with `overwrite`.
    """
    settings = fast, segment_size, threads, overwrite
    return Summary(*_native.build(path_list(paths), os.fsdecode(output), _native.Input(**options), settings))


def path_list(paths: Path | Iterable[Path]) -> list[str]:
    """One path is not a list of its letters."""
    if isinstance(paths, str | bytes | os.PathLike):
        return [os.fsdecode(paths)]
    return [os.fsdecode(path) for path in paths]
