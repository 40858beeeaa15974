"""Building and searching shards on a Dask cluster. It needs the extra: `pip install 'lzindex[dask]'`.

    lzindex.dask.build(client, ["/shared/corpus"], "/shared/index")
    lzindex.dask.Index(client, "/shared/index").count("needle")

The client and every worker must see the input and the output under the same paths.
"""

from __future__ import annotations

import os
import pathlib
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing, suppress
from copy import copy
from functools import partial
from itertools import chain, islice
from typing import TYPE_CHECKING, TypeVar

from . import _build, _index, _input, _native, _shards
from ._motif import MotifOptions
from ._pinned import PinnedShard
from ._types import (
    FormatError,
    Hit,
    Line,
    Occurrence,
    Overlap,
    Path,
    Stretch,
    Summary,
    Text,
    as_texts,
)

if TYPE_CHECKING:
    from distributed import Client
    from typing_extensions import Unpack

__all__ = ["Index", "build"]

_T = TypeVar("_T")


def build(
    client: Client,
    paths: Path | Iterable[Path],
    output: Path,
    *,
    shard_size: int = 1 << 30,
    fast: bool = False,
    small: bool = False,
    segment_size: int | None = None,
    copies: _build.Copies = "auto",
    parity: float = _build.DEFAULT_PARITY,
    **options: Unpack[_input.InputOptions],
) -> Summary:
    """Builds the folder `output`, with a shard for about every `shard_size` bytes of whole files.

    Shards gather in `output.partial`, which becomes `output` once all are whole. Calling this again after an
    interruption builds only those that are missing, or whose files have changed. Documents are named by
    their absolute paths.
    """
    _build.check_one_profile(fast, small)
    if options.get("logs"):
        raise ValueError("logs=True is for one index, since a rotated log could not move between shards")
    output = _absolute(os.fsdecode(output))
    arguments = _input.input_arguments(options)
    staging = f"{output}.partial"
    files, notes = _native.list_files(_input.path_list(paths), _input.native_input(options))
    files = _not_in_folders([_absolute(path) for path in files], [output, staging])
    if not files:
        raise ValueError("there are no files to index")
    # Shards that may lack bad files get other names, so that a strict build does not resume from them.
    leniency = ("skip_bad",) if options.get("skip_bad") else ()
    # The defaults leave the names as they were before there was a choice.
    profile = "small" if small else fast
    chosen_copies = () if copies == "auto" else (copies,)
    chosen_parity = () if parity == _build.DEFAULT_PARITY else (float(parity),)
    later_options = ("unpack", "id_field", "keep_partial", "number_repeats", "keep_records")
    chosen_input = [(key, options.get(key)) for key in later_options if options.get(key)]
    # Globs also choose among members, and one with a slash starts from the client's working folder.
    working_folder = None
    globs, *_ = arguments
    if options.get("unpack") and any("/" in glob for glob in globs):
        working_folder = os.getcwd()
        chosen_input.append(("working_folder", working_folder))
    choices = (profile, segment_size, arguments, *leniency, *chosen_copies, *chosen_parity, *chosen_input)
    shards = _shards.plan(files, shard_size, choices)

    is_published = os.path.isdir(output) and _shards.names_in(output) == [shard.name for shard in shards]
    if not is_published:
        if os.path.lexists(output) and not _is_empty_folder(output):
            raise FileExistsError(
                f"{output} exists, and is not the whole index of these files, options and shard size"
            )
        _shards.claim(staging)
    folder = output if is_published else staging
    writer = partial(
        _build.open_writer,
        fast=fast,
        small=small,
        segment_size=segment_size,
        copies=copies,
        parity=parity,
        threads=1,
        overwrite=True,
    )
    write = partial(_write, open_writer=writer, options=options, working_folder=working_folder)
    task = partial(_build_shard, folder=folder, write=write)
    built: list[Summary] = client.gather(client.map(task, shards, key="lzindex-build", pure=False))
    if not is_published:
        notes += _shards.publish(staging, output, shards)
    return Summary(
        documents=sum(shard.documents for shard in built),
        text_bytes=sum(shard.text_bytes for shard in built),
        index_bytes=sum(shard.index_bytes for shard in built),
        notes=notes + [note for shard in built for note in shard.notes],
    )


def _absolute(path: str) -> str:
    """Keeps each `..`, which after a symbolic link does not lead back."""
    return str(pathlib.Path(path).absolute())


def _not_in_folders(files: list[str], folders: list[str]) -> list[str]:
    """The files that lie directly in none of `folders`, however their paths are spelled."""
    real_folders = {os.path.realpath(folder) for folder in folders}
    parents = {os.path.dirname(path) for path in files}
    excluded = {parent for parent in parents if os.path.realpath(parent) in real_folders}
    return [path for path in files if os.path.dirname(path) not in excluded]


def _is_empty_folder(path: str) -> bool:
    """A link to one does not count: a folder cannot be renamed over it."""
    return os.path.isdir(path) and not os.path.islink(path) and not os.listdir(path)


def _build_shard(shard: _shards.Shard, folder: str, write: Callable[[list[str], str], Summary]) -> Summary:
    path = os.path.join(folder, shard.name)
    # A shard is written whole or not at all, so one that passes its checksums was finished.
    with suppress(FileNotFoundError, FormatError):
        _native.Index(path, threads=1, verify=False).verify_checksums()
        documents = _index.Index(path).documents()
        return Summary(
            documents=len(documents),
            text_bytes=sum(document.size for document in documents),
            index_bytes=os.path.getsize(path),
            notes=[],
        )
    return write(shard.files, path)


def _write(
    files: list[str],
    path: str,
    open_writer: Callable[[str], closing[_native.Writer]],
    options: _input.InputOptions,
    working_folder: str | None,
) -> Summary:
    with open_writer(path) as writer:
        writer.create()
        writer.add_paths(files, _input.native_input(options, working_folder), False)
        return Summary(**writer.finish())


class Index:
    """A folder of shards, searched by the workers. Answers are those of `lzindex.Index` on that folder.

    Each open shard is a future, so a worker keeps it mapped and Dask sends its queries there. If the worker
    is lost, Dask opens the shard on another, and if the file has changed by then, queries raise `OSError`.
    A `timeout` is for each shard. `checked` is as for `lzindex.Index`.
    """

    def __init__(self, client: Client, path: Path, *, checked: bool = False) -> None:
        folder = os.path.realpath(os.fsdecode(path))
        if os.path.isdir(folder):
            paths = [os.path.join(folder, name) for name in _shards.names_in(folder)]
        else:
            paths = [folder]
        if not paths:
            raise FileNotFoundError(f"{folder} has no files named *.lzi")
        self._client = client
        # The versions are part of the tasks, so a task that Dask runs again asks for the same one.
        pin = partial(PinnedShard.as_it_is_now, checked=checked)
        versions = client.gather(client.map(pin, paths, key="lzindex-pin", pure=False))
        self._shards = client.map(copy, versions, key="lzindex-open", pure=False)
        # Any query opens every shard, so one that cannot be opened raises here.
        self._ask_each(repr)

    def count(
        self,
        pattern: Text,
        *,
        hole: Text | None = None,
        timeout: float | None = None,
        **options: Unpack[MotifOptions],
    ) -> int:
        """See `lzindex.Index.count`."""
        query = partial(_index.Index.count, pattern=pattern, hole=hole, timeout=timeout, **options)
        return sum(self._ask_each(query))

    def locate(
        self,
        pattern: Text,
        *,
        hole: Text | None = None,
        limit: int | None = None,
        timeout: float | None = None,
        **options: Unpack[MotifOptions],
    ) -> list[Occurrence]:
        """See `lzindex.Index.locate`."""
        query = partial(
            _index.Index.locate, pattern=pattern, hole=hole, limit=limit, timeout=timeout, **options
        )
        return _first(limit, self._ask_each(query))

    def hits(
        self,
        pattern: Text,
        *,
        hole: Text | None = None,
        limit: int | None = None,
        timeout: float | None = None,
        **options: Unpack[MotifOptions],
    ) -> list[Hit]:
        """See `lzindex.Index.hits`."""
        query = partial(
            _index.Index.hits, pattern=pattern, hole=hole, limit=limit, timeout=timeout, **options
        )
        return _first(limit, self._ask_each(query))

    def overlap(
        self, text: Text, *, min_length: int = _index.MIN_OVERLAP, timeout: float | None = None
    ) -> Overlap:
        """See `lzindex.Index.overlap`."""
        return self.overlap_each([text], min_length=min_length, timeout=timeout)[0]

    def overlap_each(
        self, texts: Iterable[Text], *, min_length: int = _index.MIN_OVERLAP, timeout: float | None = None
    ) -> list[Overlap]:
        """See `lzindex.Index.overlap_each`. Every shard is sent all the texts."""
        query = partial(
            _index.Index.overlap_each, texts=as_texts(texts), min_length=min_length, timeout=timeout
        )
        return [_joined(by_shard) for by_shard in zip(*self._ask_each(query), strict=True)]

    def search(
        self,
        pattern: Text,
        *,
        regex: bool = False,
        ignore_case: bool = False,
        whole_words: bool = False,
        window: int | None = None,
        limit: int | None = None,
        timeout: float | None = None,
    ) -> list[Line]:
        """See `lzindex.Index.search`."""
        query = partial(
            _index.Index.search,
            pattern=pattern,
            regex=regex,
            ignore_case=ignore_case,
            whole_words=whole_words,
            window=window,
            limit=limit,
            timeout=timeout,
        )
        return _first(limit, self._ask_each(query))

    def _ask_each(self, query: Callable[[_index.Index], _T]) -> list[_T]:
        futures = self._client.map(partial(_ask, query), self._shards, key="lzindex-query", pure=False)
        answers: list[_T] = self._client.gather(futures)
        return answers


def _ask(query: Callable[[_index.Index], _T], shard: PinnedShard) -> _T:
    return query(shard.opened())


def _first(limit: int | None, answers: list[list[_T]]) -> list[_T]:
    """The first `limit` results of the shards' answers, taken in order."""
    return list(islice(chain.from_iterable(answers), limit))


def _joined(by_shard: Sequence[Overlap]) -> Overlap:
    """What any shard covers of one text. The earliest shard that has a start gives its place."""
    stretches: list[Stretch] = []
    for stretch in sorted((s for overlap in by_shard for s in overlap.stretches), key=lambda s: s.start):
        if stretches and stretch.start <= stretches[-1].end:
            stretches[-1] = stretches[-1]._replace(end=max(stretch.end, stretches[-1].end))
        else:
            stretches.append(stretch)
    return Overlap(by_shard[0].size, stretches)
