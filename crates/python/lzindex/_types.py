"""What the calls take, return and raise."""

import os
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
