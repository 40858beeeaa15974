"""A compressed self-index: one file that is smaller than its text, replaces it, and searches it.

    lzindex.build(["src"], "src.lzi")
    for line in lzindex.Index("src.lzi").search("TODO"):
        print(line.document, line.number, line.text)

`lzindex.dask` does the same on a cluster.
"""

from ._build import InputOptions, build
from ._index import Index
from ._types import Document, FormatError, Line, Occurrence, Summary

__all__ = ["Document", "FormatError", "Index", "InputOptions", "Line", "Occurrence", "Summary", "build"]
