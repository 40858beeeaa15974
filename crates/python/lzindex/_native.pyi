from collections.abc import Mapping, Sequence
from typing import TypedDict, final

__all__ = [
    "VERSION",
    "Index",
    "Input",
    "Writer",
    "after_fork_in_child",
    "after_fork_in_parent",
    "before_fork",
    "check",
    "entries",
    "fasta",
    "list_files",
    "records",
    "repair",
    "restore_to",
    "search_records",
]

VERSION: str

_Motif = tuple[bytes, int | None, bool, bool, bool, int]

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
        unpack: bool = False,
        id_field: str | None = None,
        keep_partial: bool = False,
        number_repeats: bool = False,
        folder: str | None = None,
        logs: bool = False,
        keep_records: bool = False,
    ) -> Input: ...

def list_files(paths: Sequence[str], input: Input) -> tuple[list[str], list[str]]: ...
def before_fork() -> None: ...
def after_fork_in_parent() -> None: ...
def after_fork_in_child() -> None: ...
def restore_to(
    index: Index, selection: Mapping[str, object], folder: str, overwrite: bool, recompress: bool
) -> list[str]: ...
def entries(
    index: Index, selection: Mapping[str, object]
) -> list[tuple[bytes, str, bytes, int | None, float | None]]: ...
def fasta(
    index: Index, selection: Mapping[str, object], given: Mapping[str, object]
) -> tuple[bytes, list[str]]: ...
def records(index: Index, selection: Mapping[str, object]) -> list[bytes]: ...
def search_records(
    index: Index, pattern: tuple[bytes, bool, bool, bool], limit: int | None, timeout: float | None
) -> list[bytes]: ...
def check(path: str, threads: int) -> list[_Checkup]: ...
def repair(path: str, output: str | None, force: bool, threads: int) -> tuple[_Checkup, list[str]]: ...

@final
class Index:
    def __new__(cls, path: str, threads: int, verify: bool, checked: bool = False) -> Index: ...
    def verify_checksums(self) -> None: ...
    def fingerprint(self) -> int: ...
    def filtered(self, filter: Mapping[str, object], timeout: float | None) -> Index: ...
    def select(self, selection: Mapping[str, object]) -> list[int]: ...
    def count(self, motif: _Motif, timeout: float | None) -> int: ...
    def hits(
        self, motif: _Motif, limit: int | None, timeout: float | None
    ) -> list[tuple[int, int, str, int]]: ...
    def overlap_each(
        self, texts: Sequence[bytes], min_length: int, timeout: float | None
    ) -> list[list[tuple[int, int, int, int]]]: ...
    def search(
        self,
        pattern: bytes,
        regex: bool,
        ignore_case: bool,
        whole_words: bool,
        window: int | None,
        limit: int | None,
        timeout: float | None,
    ) -> list[tuple[int, int, int, bytes]]: ...
    def extract(self, document: int, start: int, end: int) -> bytes: ...
    def restore(self, document: int) -> bytes: ...
    def find_document(self, name: bytes) -> int | None: ...
    def describe(self, documents: Sequence[int]) -> list[tuple[bytes, int]]: ...

@final
class Writer:
    def __new__(
        cls,
        path: str,
        profiles: tuple[bool | None, bool | None],
        segment_size: int | None,
        copies: str | None,
        parity: float | None,
        threads: int,
        switches: Mapping[str, bool],
    ) -> Writer: ...
    def create(self) -> None: ...
    def update(self) -> None: ...
    def add_paths(self, paths: Sequence[str], input: Input, prune: bool) -> None: ...
    def add_documents(self, documents: Sequence[tuple[bytes, bytes]]) -> None: ...
    def refresh(self, prune: bool) -> None: ...
    def remove(self, selection: Mapping[str, object], older_than: str | None = None) -> None: ...
    def merge(self, path: str, replace: bool) -> None: ...
    def finish(self) -> _Summary: ...
    def close(self) -> None: ...
    def compact(self) -> _Summary: ...
    def compare_originals(self) -> list[tuple[str, str]]: ...
    def pending_changes(self) -> list[tuple[str, bytes]]: ...
