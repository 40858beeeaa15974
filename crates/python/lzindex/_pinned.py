"""One version of a shard, wherever it is opened."""

from __future__ import annotations

from ._index import Index


class PinnedShard:
    """Keeps a shard mapped. A copy in another process opens it again, and accepts only the same version."""

    def __init__(self, path: str, fingerprint: int, checked: bool = False) -> None:
        self._path = path
        self._fingerprint = fingerprint
        self._checked = checked
        self._index: Index | None = None

    @classmethod
    def as_it_is_now(cls, path: str, checked: bool = False) -> PinnedShard:
        return cls(path, Index(path)._mapped().fingerprint(), checked)

    def opened(self) -> Index:
        """Opening waits until here, because Dask reports the error of a task but not that of unpickling."""
        if self._index is None:
            index = Index(self._path, threads=1, checked=self._checked)
            if index._mapped().fingerprint() != self._fingerprint:
                raise OSError(f"{self._path} has changed since the collection was opened: open it again")
            self._index = index
        return self._index

    def __reduce__(self) -> tuple[object, ...]:
        return PinnedShard, (self._path, self._fingerprint, self._checked)
