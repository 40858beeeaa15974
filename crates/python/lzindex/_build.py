"""Writing one index. It changes whole or not at all."""

from __future__ import annotations

import os
from collections.abc import Iterable
from contextlib import closing
from datetime import datetime, timedelta, timezone
from typing import TYPE_CHECKING, Literal

from . import _native
from ._input import InputOptions, Source, add_source
from ._selection import Strings, as_selection
from ._types import Change, Difference, Path, Summary, as_list, check_not_negative

if TYPE_CHECKING:
    from typing_extensions import Unpack

Copies = Literal["auto", "always", "never"]
DEFAULT_PARITY = 1.5

# A child would otherwise share the locks of the writes that are under way.
os.register_at_fork(
    before=_native.before_fork,
    after_in_parent=_native.after_fork_in_parent,
    after_in_child=_native.after_fork_in_child,
)


def build(
    paths: Source,
    output: Path,
    *,
    fast: bool = False,
    small: bool | None = None,
    segment_size: int | None = None,
    copies: Copies = "auto",
    parity: float = DEFAULT_PARITY,
    threads: int = 0,
    overwrite: bool = False,
    rescan: bool = False,
    **options: Unpack[InputOptions],
) -> Summary:
    """Indexes files and folders, or any iterable of `(name, text)`, into `output`.

    `fast` makes an index a quarter larger that locates several times faster. `small` makes one about the
    size of gzip, whose searches take milliseconds. `threads=0` uses every core.
    `logs` follows files through rotation, and implies `small` unless that is `False`.
    `copies` says where repeated text is stored as a reference to its earlier occurrence.
    `parity` is how many percent larger the file may get, so that `repair` can restore it.
    An index at `output` is replaced; any other file only with `overwrite`.
    `rescan` records no inodes and change times, so equal files give equal bytes.
    """
    with open_writer(output, fast, small, segment_size, copies, parity, threads, overwrite, rescan) as writer:
        writer.create()
        add_source(writer, paths, options)
        return Summary(**writer.finish())


def add(
    index: Path,
    paths: Source,
    *,
    prune: bool = False,
    force: bool = False,
    fast: bool | None = None,
    small: bool | None = None,
    segment_size: int | None = None,
    copies: Copies | None = None,
    parity: float | None = None,
    threads: int = 0,
    rescan: bool = False,
    new_notes_only: bool = False,
    **options: Unpack[InputOptions],
) -> Summary:
    """Adds what `build` takes, in place of any old versions. What is not set stays as the index has it.

    `prune` also removes the documents under `paths` whose files are gone. With `force` that may be all.
    A file whose size, times and inode are as recorded is read only with `rescan`.
    `new_notes_only` leaves out the notes that an earlier write gave.
    """
    with open_writer(
        index, fast, small, segment_size, copies, parity, threads, force, rescan, new_notes_only
    ) as writer:
        writer.update()
        add_source(writer, paths, options, prune)
        return Summary(**writer.finish())


def update(
    index: Path,
    *,
    prune: bool = False,
    force: bool = False,
    threads: int = 0,
    rescan: bool = False,
    new_notes_only: bool = False,
) -> Summary:
    """Reads what has changed under the paths that the index was made from. The keywords are as for `add`."""
    with open_writer(
        index, threads=threads, overwrite=force, rescan=rescan, new_notes_only=new_notes_only
    ) as writer:
        writer.update()
        writer.refresh(prune)
        return Summary(**writer.finish())


def pending_changes(index: Path, *, rescan: bool = False) -> list[Change]:
    """What `update` with `prune` would do. Nothing is written."""
    with open_writer(index, rescan=rescan) as writer:
        return [Change(kind, os.fsdecode(name)) for kind, name in writer.pending_changes()]


def compare_originals(index: Path, *, threads: int = 0) -> list[Difference]:
    """What is under the paths that the index was made from, and would not come back exactly."""
    with open_writer(index, threads=threads) as writer:
        return [Difference(*found) for found in writer.compare_originals()]


def remove(
    index: Path,
    names: Path | Iterable[Path] = (),
    *,
    globs: Strings = (),
    iglobs: Strings = (),
    types: Strings = (),
    not_types: Strings = (),
    older_than: str | timedelta | datetime | None = None,
) -> Summary:
    """Removes the documents or folders with these `names`, or those of them that globs and types choose.

    `older_than` takes only those last modified before an age such as `"90d"` or a date, and gives
    their space back.
    """
    selection = as_selection(names, globs, iglobs, types, not_types)
    if older_than is None and not any(selection.values()):
        raise ValueError("there are no names, globs or types of documents to remove")
    with open_writer(index) as writer:
        writer.update()
        writer.remove(selection, _as_moment(older_than))
        return Summary(**writer.finish())


def _as_moment(moment: str | timedelta | datetime | None) -> str | None:
    """As the command takes it. A `datetime` without a zone is in local time."""
    if isinstance(moment, timedelta):
        if moment < timedelta(0):
            raise ValueError("older_than cannot be negative")
        moment = datetime.now(timezone.utc) - moment
    if isinstance(moment, datetime):
        return moment.astimezone(timezone.utc).replace(tzinfo=None).isoformat()
    return moment


def merge(
    indexes: Path | Iterable[Path],
    output: Path,
    *,
    replace: bool = False,
    parity: float | None = None,
    overwrite: bool = False,
) -> Summary:
    """Joins indexes without parsing their text again. With `replace`, the later of two versions is kept."""
    paths = [os.fsdecode(index) for index in as_list(indexes)]
    if not paths:
        raise ValueError("there are no indexes to merge")
    with open_writer(output, parity=parity, overwrite=overwrite) as writer:
        writer.create()
        for path in paths:
            writer.merge(path, replace)
        return Summary(**writer.finish())


def compact(
    index: Path,
    *,
    fast: bool | None = None,
    small: bool | None = None,
    segment_size: int | None = None,
    copies: Copies | None = None,
    parity: float | None = None,
    threads: int = 0,
) -> Summary:
    """Rebuilds an index from its own text, which purges removed text and joins small segments."""
    with open_writer(index, fast, small, segment_size, copies, parity, threads) as writer:
        return Summary(**writer.compact())


def check_one_profile(fast: bool | None, small: bool | None) -> None:
    if fast and small:
        raise ValueError("an index cannot be both fast and small")


def open_writer(
    path: Path,
    fast: bool | None = None,
    small: bool | None = None,
    segment_size: int | None = None,
    copies: Copies | None = None,
    parity: float | None = None,
    threads: int = 0,
    overwrite: bool = False,
    rescan: bool = False,
    new_notes_only: bool = False,
) -> closing[_native.Writer]:
    """A traceback would keep an unclosed writer alive, and with it the lock on the index."""
    check_not_negative(segment_size=segment_size, threads=threads)
    check_one_profile(fast, small)
    profiles = (fast, small)
    switches = {"overwrite": overwrite, "rescan": rescan, "new_notes_only": new_notes_only}
    return closing(
        _native.Writer(os.fsdecode(path), profiles, segment_size, copies, parity, threads, switches)
    )
