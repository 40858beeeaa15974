"""Searching one index, or a folder of them."""

import os
from collections.abc import Iterable
from functools import partial

from . import _native
from ._types import Document, Line, Occurrence, Path, Text, as_bytes, check_not_negative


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

    def count(self, pattern: Text, *, hole: Text | None = None, timeout: float | None = None) -> int:
        """The number of occurrences, overlapping ones included. Each `hole` matches any byte."""
        return self._mapped().count(as_bytes(pattern), _as_hole(hole), timeout)

    def locate(
        self,
        pattern: Text,
        *,
        hole: Text | None = None,
        limit: int | None = None,
        timeout: float | None = None,
    ) -> list[Occurrence]:
        """The occurrences in order: all of them, or the first `limit`."""
        check_not_negative(limit=limit)
        found = self._mapped().locate(as_bytes(pattern), _as_hole(hole), limit, timeout)
        names = self._names(document for document, _ in found)
        return [Occurrence(names[document], offset) for document, offset in found]

    def search(
        self,
        pattern: Text,
        *,
        regex: bool = False,
        ignore_case: bool = False,
        whole_words: bool = False,
        limit: int | None = None,
        timeout: float | None = None,
    ) -> list[Line]:
        """The lines that match, in order. A `regex` has the syntax of Rust's regex crate."""
        check_not_negative(limit=limit)
        lines = self._mapped().search(as_bytes(pattern), regex, ignore_case, whole_words, limit, timeout)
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

    def documents(self) -> list[Document]:
        """Every document, in order."""
        described = self._mapped().describe(range(len(self._mapped())))
        return [Document(os.fsdecode(name), size) for name, size in described]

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
        return partial(Index, threads=self._threads, verify=self._verify, checked=self._checked), (
            self._path,
        )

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


def _as_hole(hole: Text | None) -> int | None:
    if hole is None:
        return None
    encoded = as_bytes(hole)
    if len(encoded) != 1:
        raise ValueError(f"a hole is one byte, not {hole!r}")
    return encoded[0]
