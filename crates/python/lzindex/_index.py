"""Searching one index, or a folder of them."""

import os
import warnings
from collections.abc import Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING

from . import _native
from ._motif import MotifOptions, as_motif
from ._selection import Strings, as_selection
from ._types import (
    Document,
    Entry,
    Hit,
    Line,
    Occurrence,
    Overlap,
    Path,
    Stretch,
    Text,
    as_bytes,
    as_texts,
    check_not_negative,
)

if TYPE_CHECKING:
    from typing_extensions import Unpack

MIN_OVERLAP = 50


class Index:
    """A mapped index file, or a folder of `*.lzi` files as one collection. Threads can share it.

    A `str` pattern is searched as UTF-8, and offsets count bytes. A call that outlasts its `timeout`,
    in seconds, raises `TimeoutError`. Pickling passes on the path, not the file.
    """

    def __init__(self, path: Path, *, threads: int = 0, verify: bool = False, checked: bool = False) -> None:
        """Each call uses `threads`, or with 0 every core. `verify` first checks the whole file.

        `checked` verifies each part of the file when it is first read, so damage never gives a wrong answer.
        """
        check_not_negative(threads=threads)
        self._open: _native.Index | None = _native.Index(os.fsdecode(path), threads, verify, checked)
        self._path = os.path.realpath(os.fsdecode(path))
        self._threads = threads
        self._verify = verify
        self._checked = checked
        self._filters: list[Mapping[str, object]] = []

    def filtered(
        self,
        paths: Path | Iterable[Path] = (),
        *,
        globs: Strings = (),
        iglobs: Strings = (),
        types: Strings = (),
        not_types: Strings = (),
        containing: Text | Iterable[Text] = (),
        not_containing: Text | Iterable[Text] = (),
        timeout: float | None = None,
    ) -> "Index":
        """An index whose searches keep to some documents, as the filters of `lzindex query` choose them."""
        given = {
            **as_selection(paths, globs, iglobs, types, not_types),
            "containing": as_texts(containing),
            "not_containing": as_texts(not_containing),
        }
        index = object.__new__(type(self))
        vars(index).update(vars(self))
        index._add_filter(given, timeout)
        return index

    def count(
        self,
        pattern: Text,
        *,
        hole: Text | None = None,
        timeout: float | None = None,
        **options: "Unpack[MotifOptions]",
    ) -> int:
        """The number of occurrences, overlapping ones included. Each `hole` matches any byte."""
        return self._mapped().count(as_motif(pattern, hole, **options), timeout)

    def locate(
        self,
        pattern: Text,
        *,
        hole: Text | None = None,
        limit: int | None = None,
        timeout: float | None = None,
        **options: "Unpack[MotifOptions]",
    ) -> list[Occurrence]:
        """The occurrences in order: all of them, or the first `limit`."""
        check_not_negative(limit=limit)
        found = self._mapped().hits(as_motif(pattern, hole, **options), limit, timeout)
        names = self._names(document for document, _, _, _ in found)
        return [Occurrence(names[document], offset) for document, offset, _, _ in found]

    def hits(
        self,
        pattern: Text,
        *,
        hole: Text | None = None,
        limit: int | None = None,
        timeout: float | None = None,
        **options: "Unpack[MotifOptions]",
    ) -> list[Hit]:
        """What `locate` finds, each with its strand and its number of mismatches."""
        check_not_negative(limit=limit)
        found = self._mapped().hits(as_motif(pattern, hole, **options), limit, timeout)
        names = self._names(document for document, _, _, _ in found)
        return [Hit(names[document], offset, strand, missed) for document, offset, strand, missed in found]

    def overlap(self, text: Text, *, min_length: int = MIN_OVERLAP, timeout: float | None = None) -> Overlap:
        """The stretches of `text` that are covered by matches of at least `min_length` bytes."""
        return self.overlap_each([text], min_length=min_length, timeout=timeout)[0]

    def overlap_each(
        self, texts: Iterable[Text], *, min_length: int = MIN_OVERLAP, timeout: float | None = None
    ) -> list[Overlap]:
        """`overlap` for each of `texts`. For many, that is faster than one by one."""
        check_not_negative(min_length=min_length)
        encoded = as_texts(texts)
        found = self._mapped().overlap_each(encoded, min_length, timeout)
        names = self._names(document for stretches in found for _, _, document, _ in stretches)
        overlaps = []
        for text, plain in zip(encoded, found, strict=True):
            stretches = [Stretch(start, end, names[document], at) for start, end, document, at in plain]
            overlaps.append(Overlap(len(text), stretches))
        return overlaps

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
        """The lines that match, in order. A `regex` has the syntax of Rust's regex crate.

        With a `window`, each match is given with so many bytes on each side, in place of its line.
        """
        check_not_negative(limit=limit, window=window)
        lines = self._mapped().search(
            as_bytes(pattern), regex, ignore_case, whole_words, window, limit, timeout
        )
        names = self._names(document for document, _, _, _ in lines)
        return [Line(names[document], number, offset, text) for document, number, offset, text in lines]

    def extract(self, document: Path, start: int | None = None, end: int | None = None) -> bytes:
        """`text[start:end]` of a document's searched text. All of it must pass its checksum."""
        number = self._number(document)
        _, size = self._mapped().describe([number])[0]
        start, end, _ = slice(start, end).indices(size)
        return self._mapped().extract(number, start, max(start, end))

    def restore(self, document: Path) -> bytes:
        """A whole document in its original encoding, where `extract` gives the UTF-8 that is searched."""
        return self._mapped().restore(self._number(document))

    def documents(
        self,
        names: Path | Iterable[Path] = (),
        *,
        globs: Strings = (),
        iglobs: Strings = (),
        types: Strings = (),
        not_types: Strings = (),
    ) -> list[Document]:
        """Every document in order, or those that `lzindex list` would choose."""
        chosen = self._mapped().select(as_selection(names, globs, iglobs, types, not_types))
        described = self._mapped().describe(sorted(set(chosen)))
        return [Document(os.fsdecode(name), size) for name, size in described]

    def entries(self, names: Path | Iterable[Path] = (), *, globs: Strings = ()) -> list[Entry]:
        """The folders and links that `lzindex list --all` would show besides the documents."""
        found = _native.entries(self._mapped(), as_selection(names, globs, (), (), ()))
        return [
            Entry(os.fsdecode(name) or ".", kind, os.fsdecode(target) or None, mode, modified)
            for name, kind, target, mode, modified in found
        ]

    def restore_to(
        self,
        folder: Path,
        names: Path | Iterable[Path] = (),
        *,
        globs: Strings = (),
        iglobs: Strings = (),
        types: Strings = (),
        not_types: Strings = (),
        overwrite: bool = False,
        recompress: bool = False,
    ) -> list[str]:
        """Restores files, folders and links under `folder`, as `lzindex extract --to` does. Returns notes."""
        selection = as_selection(names, globs, iglobs, types, not_types)
        return _native.restore_to(self._mapped(), selection, os.fsdecode(folder), overwrite, recompress)

    def fasta(
        self,
        names: Path | Iterable[Path] = (),
        *,
        globs: Strings = (),
        regions: Text | Iterable[Text] = (),
        bed: Text | None = None,
        strand: bool = False,
        reverse_complement: bool = False,
        width: int | None = None,
    ) -> bytes:
        """Whole sequences, `regions` such as `"chr1:100-200"`, or the features in the text of a `bed` file.

        A region that is cut short or a feature that is left out gives a warning.
        """
        check_not_negative(width=width)
        selection = as_selection(names, globs, (), (), ())
        regions = as_texts(regions)
        if any(selection.values()) + bool(regions) + (bed is not None) > 1:
            raise ValueError("give names and globs, or regions, or bed")
        given = {
            "regions": regions,
            "bed": None if bed is None else as_bytes(bed),
            "strand": strand,
            "reverse_complement": reverse_complement,
            "width": width,
        }
        fasta, notes = _native.fasta(self._mapped(), selection, given)
        for note in notes:
            warnings.warn(note, stacklevel=2)
        return fasta

    def records(self, names: Path | Iterable[Path] = (), *, globs: Strings = ()) -> list[bytes]:
        """Whole records, byte for byte, of an index that was built with `keep_records`."""
        return _native.records(self._mapped(), as_selection(names, globs, (), (), ()))

    def search_records(
        self,
        pattern: Text,
        *,
        regex: bool = False,
        ignore_case: bool = False,
        whole_words: bool = False,
        limit: int | None = None,
        timeout: float | None = None,
    ) -> list[bytes]:
        """The whole record of each document in which `search` finds a line."""
        check_not_negative(limit=limit)
        given = (as_bytes(pattern), regex, ignore_case, whole_words)
        return _native.search_records(self._mapped(), given, limit, timeout)

    def close(self) -> None:
        """Unmaps the file, once the calls that are under way have ended."""
        self._open = None

    def __enter__(self) -> "Index":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"lzindex.Index({self._path!r})"

    def __reduce__(self) -> tuple[object, ...]:
        reopen = partial(Index, threads=self._threads, verify=self._verify, checked=self._checked)
        return reopen, (self._path,), self._filters or None

    def __setstate__(self, filters: list[Mapping[str, object]]) -> None:
        for given in filters:
            self._add_filter(given, None)

    def _add_filter(self, given: Mapping[str, object], timeout: float | None) -> None:
        self._open = self._mapped().filtered(given, timeout)
        self._filters = [*self._filters, given]

    def _mapped(self) -> _native.Index:
        if (mapped := self._open) is None:
            raise ValueError("the index is closed")
        return mapped

    def _number(self, name: Path) -> int:
        number = self._mapped().find_document(os.fsencode(name))
        if number is None:
            raise KeyError(name)
        return number

    def _names(self, documents: Iterable[int]) -> dict[int, str]:
        numbers = list(set(documents))
        described = self._mapped().describe(numbers)
        names = [os.fsdecode(name) for name, _ in described]
        return dict(zip(numbers, names, strict=True))
