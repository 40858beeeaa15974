"""One version of a shard, wherever it is opened."""

from __future__ import annotations

from ._index import Index


class PinnedShard:
    """Keeps a shard mapped. A copy in another process opens it again, and accepts only the same version."""

    def __init__(self, path: str, fingerprint: int) -> None:
        self._path = path
        self._fingerprint = fingerprint
        self._index: Index | None = None

    @classmethod
    def as_it_is_now(cls, path: str) -> PinnedShard:
        return cls(path, Index(path)._mapped().fingerprint())

    def opened(self) -> Index:
        """Opening waits until here, because Dask reports the error of a task but not that of unpickling."""
        if self._index is None:
            index = Index(self._path, threads=1)
            if index._mapped().fingerprint() != self._fingerprint:
                raise OSError(f"{self._path} has changed since the collection was opened: open it again")
            self._index = index
        return self._index

    def __reduce__(self) -> tuple[object, ...]:
        return PinnedShard, (self._path, self._fingerprint)
