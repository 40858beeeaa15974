"""What the calls take, return and raise."""

import os
from collections.abc import Iterable
from typing import NamedTuple

Path = str | bytes | os.PathLike[str] | os.PathLike[bytes]
Text = str | bytes | bytearray | memoryview


class FormatError(ValueError):
    """The file is no index, or is truncated, damaged or too new."""


class Document(NamedTuple):
    """A document's name, and the length in bytes of its searched text."""

    name: str
    size: int


class Occurrence(NamedTuple):
    """A document's name, and an offset in it in bytes, from 0."""

    document: str
    offset: int


class Hit(NamedTuple):
    """An occurrence, its strand (`"+"` or `"-"`), and how many of its bytes do not match."""

    document: str
    offset: int
    strand: str
    mismatches: int


class Stretch(NamedTuple):
    """Covered bytes of a text, and the first place in the index where their start occurs."""

    start: int
    end: int
    document: str
    offset: int


class Overlap(NamedTuple):
    """The length of a text in bytes, and the stretches of it that an index has too."""

    size: int
    stretches: list[Stretch]

    @property
    def covered(self) -> int:
        """The bytes in all the stretches."""
        return sum(stretch.end - stretch.start for stretch in self.stretches)

    @property
    def share(self) -> float:
        """The share of the text that is covered, from 0 to 1."""
        return self.covered / max(1, self.size)


class Line(NamedTuple):
    """A matching line. Its number counts from 1, and its text has its line feed, if there is one."""

    document: str
    number: int
    offset: int
    text: bytes


class Summary(NamedTuple):
    """What was built. The notes tell of files that were left out, or stored in another form."""

    documents: int
    text_bytes: int
    index_bytes: int
    notes: list[str]


class Change(NamedTuple):
    """A document that is `"new"`, `"changed"` or `"gone"` on disk."""

    kind: str
    name: str


class Entry(NamedTuple):
    """A `"folder"`, a `"symlink"` with its text, or a `"hard link"` with the first name of its file."""

    name: str
    kind: str
    target: str | None
    mode: int | None
    modified: float | None


class Difference(NamedTuple):
    """Why something on disk would not come back exactly, such as `"changed"` or `"never taken"`."""

    reason: str
    path: str


class Checkup(NamedTuple):
    """The damaged bytes of an index file, and those that a repair cannot restore, as (start, end)."""

    path: str
    has_parity: bool
    damaged: list[tuple[int, int]]
    lost: list[tuple[int, int]]


def check_not_negative(**numbers: int | None) -> None:
    for name, number in numbers.items():
        if isinstance(number, int) and number < 0:
            raise ValueError(f"{name} is negative: {number}")


def as_bytes(text: Text) -> bytes:
    if isinstance(text, str):
        return text.encode("utf-8", "surrogateescape")
    if isinstance(text, bytes | bytearray | memoryview):
        return bytes(text)
    raise TypeError(f"expected str or bytes, not {type(text).__name__}")


def as_list(paths: Path | Iterable[Path]) -> list[Path]:
    """One path is not a list of its letters."""
    return [paths] if isinstance(paths, str | bytes | os.PathLike) else list(paths)


def as_texts(texts: Text | Iterable[Text]) -> list[bytes]:
    return [as_bytes(texts)] if isinstance(texts, Text) else [as_bytes(text) for text in texts]
