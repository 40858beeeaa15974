"""What goes into an index: files, or documents from a program."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Literal, TypedDict, cast

from . import _native
from ._types import Path, Text, as_bytes, as_list

Named = tuple[Path, Text]
Source = Path | Iterable[Path] | Iterable[Named]

# Documents are handed over in batches of about so many bytes, since each call starts a thread.
_BATCH_BYTES = 1 << 20


class InputOptions(TypedDict, total=False):
    """Which files are taken, and how they become documents: the flags of `lzindex build`."""

    globs: str | Sequence[str]
    gitignore: bool
    raw: bool
    unpack: bool
    encoding: str | None
    format: Literal["fasta", "fastq", "jsonl", "json"] | None
    field: str | None
    id_field: str | None
    qualify_names: bool
    number_repeats: bool
    skip_bad: bool
    keep_partial: bool
    logs: bool
    keep_records: bool


def native_input(options: InputOptions, folder: str | None = None) -> _native.Input:
    """`folder` is what globs start from, if not the working folder."""
    return _native.Input(
        *input_arguments(options),
        skip_bad=options.get("skip_bad", False),
        unpack=options.get("unpack", False),
        id_field=options.get("id_field"),
        keep_partial=options.get("keep_partial", False),
        number_repeats=options.get("number_repeats", False),
        folder=folder,
        logs=options.get("logs", False),
        keep_records=options.get("keep_records", False),
    )


def input_arguments(
    options: InputOptions,
) -> tuple[list[str], bool, bool, str | None, str | None, str | None, bool]:
    """The options that shape documents, in one form however they were spelled."""
    if unknown := set(options).difference(InputOptions.__annotations__):
        raise TypeError(f"got an unexpected keyword argument {min(unknown)!r}")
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
    """`-` is a file's name here, not standard input."""
    names = [os.fsdecode(path) for path in as_list(paths)]
    return ["./-" if name == "-" else name for name in names]


def add_source(writer: _native.Writer, source: Source, options: InputOptions, prune: bool = False) -> None:
    """Adds files or pairs of a name and a text. The first item tells which."""
    files = native_input(options)
    items: Iterator[object] = iter([source] if isinstance(source, str | bytes | os.PathLike) else source)
    head = list(islice(items, 1))
    if not head or isinstance(head[0], str | bytes | os.PathLike):
        writer.add_paths(path_list(cast(Iterable[Path], chain(head, items))), files, prune)
        return
    if options or prune:
        raise TypeError(f"{min(options, default='prune')} is for files, not for pairs of a name and a text")
    batch: list[tuple[bytes, bytes]] = []
    batch_bytes = 0
    for number, item in enumerate(chain(head, items)):
        name, text = _as_document(number, item)
        batch.append((name, text))
        batch_bytes += len(name) + len(text)
        if batch_bytes >= _BATCH_BYTES:
            writer.add_documents(batch)
            batch, batch_bytes = [], 0
    writer.add_documents(batch)


def _as_document(number: int, item: object) -> tuple[bytes, bytes]:
    try:
        if isinstance(item, str | bytes | dict):
            raise TypeError(f"found {type(item).__name__}")
        name, text = cast(Named, item)
        return os.fsencode(name), as_bytes(text)
    except (TypeError, ValueError) as error:
        raise TypeError(f"item {number} is not a pair of a name and a text: {error}") from None
