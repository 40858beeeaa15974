"""Searching one index, or a folder of them."""

import os
from collections.abc import Iterable
from functools import partial

from . import _native
from ._types import Document, Line, Occurrence, Path, Text


class Index:
    """A mapped index file, or a folder of `*.lzi` files as one collection. Threads can share it.

    A `str` pattern is searched as UTF-8, and offsets count bytes. A call that outlasts its `timeout`,
    in seconds, raises `TimeoutError`. Pickling passes on the path, not the file.
    """

    def __init__(self, path: Path, *, threads: int = 0, verify: bool = False) -> None:
        """Each call uses `threads`, or with 0 every core. `verify` first checks the whole file."""
        self._native = _native.Index(os.fsdecode(path), threads, verify)
        self._path, self._threads = os.path.realpath(os.fsdecode(path)), threads

    def count(self, pattern: Text, *, hole: Text | None = None, timeout: float | None = None) -> int:
        """The number of occurrences, overlapping ones included. Each `hole` matches any byte."""
        return self._native.count(_as_bytes(pattern), _as_hole(hole), timeout)

    def locate(
        self,
        pattern: Text,
        *,
        hole: Text | None = None,
        limit: int | None = None,
        timeout: float | None = None,
    ) -> list[Occurrence]:
        """The occurrences in order: all of them, or the first `limit`."""
        found = self._native.locate(_as_bytes(pattern), _as_hole(hole), _checked(limit), timeout)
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
        lines = self._native.search(
            _as_bytes(pattern), (regex, ignore_case, whole_words), _checked(limit), timeout
        )
        names = self._names(line[0] for line in lines)
        return [Line(names[document], number, offset, text) for document, number, offset, text in lines]

    def extract(self, document: Path, start: int | None = None, end: int | None = None) -> bytes:
        """`text[start:end]` of a document's searched text. All of it must pass its checksum."""
        number = self._number(document)
        ((_, size),) = self._native.describe([number])
        start, end, _ = slice(start, end).indices(size)
        return self._native.extract(number, start, max(start, end))

    def restore(self, document: Path) -> bytes:
        """A whole document in its original encoding, where `extract` gives the UTF-8 that is searched."""
        return self._native.restore(self._number(document))

    def documents(self) -> list[Document]:
        """Every document, in order."""
        described = self._native.describe(range(len(self._native)))
        return [Document(os.fsdecode(name), size) for name, size in described]

    def __repr__(self) -> str:
        return f"lzindex.Index({self._path!r})"

    def __reduce__(self) -> tuple[object, ...]:
        return partial(Index, threads=self._threads), (self._path,)

    def _number(self, name: Path) -> int:
        number = self._native.find_document(os.fsencode(name))
        if number is None:
            raise KeyError(name)
        return number

    def _names(self, documents: Iterable[int]) -> dict[int, str]:
        numbers = list(set(documents))
        return dict(
            zip(numbers, (os.fsdecode(name) for name, _ in self._native.describe(numbers)), strict=True)
        )


def _as_bytes(text: Text) -> bytes:
    if isinstance(text, str):
        return text.encode("utf-8", "surrogateescape")
    if isinstance(text, bytes | bytearray | memoryview):
        return bytes(text)
    raise TypeError(f"expected str or bytes, not {type(text).__name__}")


def _as_hole(hole: Text | None) -> int | None:
    if hole is None:
        return None
    if len(encoded := _as_bytes(hole)) != 1:
        raise ValueError(f"a hole is one byte, not {hole!r}")
    return encoded[0]


def _checked(limit: int | None) -> int | None:
    if limit is not None and limit < 0:
        raise ValueError(f"the limit is negative: {limit}")
    return limit
