from collections.abc import Sequence
from typing import TypedDict, final

__all__ = ["VERSION", "Index", "Input", "build", "check", "list_files", "repair"]

VERSION: str

class _Summary(TypedDict):
    documents: int
    text_bytes: int
    index_bytes: int
    notes: list[str]

class _Checkup(TypedDict):
    path: str
    has_parity: bool
    damaged: list[tuple[int, int]]
    lost: list[tuple[int, int]]

@final
class Input:
    def __new__(
        cls,
        globs: Sequence[str],
        gitignore: bool,
        raw: bool,
        encoding: str | None,
        format: str | None,
        field: str | None,
        qualify_names: bool,
        skip_bad: bool = False,
    ) -> Input: ...

def list_files(paths: Sequence[str], input: Input) -> tuple[list[str], list[str]]: ...
def build(
    paths: Sequence[str],
    output: str,
    input: Input,
    fast: bool,
    segment_size: int | None,
    threads: int,
    overwrite: bool,
    copies: str = "auto",
    parity: float | None = None,
) -> _Summary: ...
def check(path: str, threads: int) -> list[_Checkup]: ...
def repair(path: str, output: str | None, force: bool, threads: int) -> tuple[_Checkup, list[str]]: ...

@final
class Index:
    def __new__(cls, path: str, threads: int, verify: bool, checked: bool = False) -> Index: ...
    def verify_checksums(self) -> None: ...
    def fingerprint(self) -> int: ...
    def __len__(self) -> int: ...
    def count(self, pattern: bytes, hole: int | None, timeout: float | None) -> int: ...
    def locate(
        self, pattern: bytes, hole: int | None, limit: int | None, timeout: float | None
    ) -> list[tuple[int, int]]: ...
    def search(
        self,
        pattern: bytes,
        regex: bool,
        ignore_case: bool,
        whole_words: bool,
        limit: int | None,
        timeout: float | None,
    ) -> list[tuple[int, int, int, bytes]]: ...
    def extract(self, document: int, start: int, end: int) -> bytes: ...
    def restore(self, document: int) -> bytes: ...
    def find_document(self, name: bytes) -> int | None: ...
    def describe(self, documents: Sequence[int]) -> list[tuple[bytes, int]]: ...
