"""Building one index."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Literal, TypedDict

from . import _native
from ._types import Path, Summary, check_not_negative

if TYPE_CHECKING:
    from typing_extensions import Unpack

Copies = Literal["auto", "always", "never"]
DEFAULT_PARITY = 1.5


class InputOptions(TypedDict, total=False):
    """Which files are taken, and how they become documents: the flags of `lzindex build`."""

    globs: str | Sequence[str]
    gitignore: bool
    raw: bool
    encoding: str | None
    format: Literal["fasta", "jsonl"] | None
    field: str | None
    qualify_names: bool
    skip_bad: bool


def build(
    paths: Path | Iterable[Path],
    output: Path,
    *,
    fast: bool = False,
    segment_size: int | None = None,
    copies: Copies = "auto",
    parity: float = DEFAULT_PARITY,
    threads: int = 0,
    overwrite: bool = False,
    **options: Unpack[InputOptions],
) -> Summary:
    """Indexes files and folders into `output`, which appears whole or not at all.

    `fast` makes an index a quarter larger that locates several times faster. `threads=0` uses every core.
    `copies` says where repeated text is stored as a reference to its earlier occurrence.
    `parity` is how many percent larger the file may get, so that `repair` can restore it.
    An index at `output` is replaced; any other file only with `overwrite`.
    """
    check_not_negative(segment_size=segment_size, threads=threads)
    files = native_input(options)
    built = _native.build(
        path_list(paths), os.fsdecode(output), files, fast, segment_size, threads, overwrite, copies, parity
    )
    return Summary(**built)


def native_input(options: InputOptions) -> _native.Input:
    return _native.Input(*input_arguments(options), options.get("skip_bad", False))


def input_arguments(
    options: InputOptions,
) -> tuple[list[str], bool, bool, str | None, str | None, str | None, bool]:
    """The options that shape documents, in one form however they were spelled."""
    if unknown := set(options).difference(InputOptions.__annotations__):
        raise TypeError(f"build() got an unexpected keyword argument {min(unknown)!r}")
    globs = options.get("globs", [])
    return (
        [globs] if isinstance(globs, str) else list(globs),
        options.get("gitignore", False),
        options.get("raw", False),
        options.get("encoding"),
        options.get("format"),
        options.get("field"),
        options.get("qualify_names", False),
    )


def path_list(paths: Path | Iterable[Path]) -> list[str]:
    """One path is not a list of its letters, and `-` is a file's name here, not standard input."""
    if isinstance(paths, str | bytes | os.PathLike):
        paths = [paths]
    names = [os.fsdecode(path) for path in paths]
    return ["./-" if name == "-" else name for name in names]
