"""A compressed self-index: one file that replaces its text, searches it, and gives it back.

    lzindex.build(["src"], "src.lzi")
    for line in lzindex.Index("src.lzi").search("TODO"):
        print(line.document, line.number, line.text)

`lzindex.dask` does the same on a cluster.
"""

from ._build import add, build, compact, compare_originals, merge, pending_changes, remove, update
from ._index import Index
from ._input import InputOptions
from ._motif import MotifOptions
from ._native import VERSION as _VERSION
from ._repair import check, repair
from ._types import (
    Change,
    Checkup,
    Difference,
    Document,
    Entry,
    FormatError,
    Hit,
    Line,
    Occurrence,
    Overlap,
    Stretch,
    Summary,
)

__all__ = [
    "Change",
    "Checkup",
    "Difference",
    "Document",
    "Entry",
    "FormatError",
    "Hit",
    "Index",
    "InputOptions",
    "Line",
    "MotifOptions",
    "Occurrence",
    "Overlap",
    "Stretch",
    "Summary",
    "add",
    "build",
    "check",
    "compact",
    "compare_originals",
    "merge",
    "pending_changes",
    "remove",
    "repair",
    "update",
]
__version__ = _VERSION

# Tracebacks and pickles then name them as users do.
for _class in (
    Change,
    Checkup,
    Difference,
    Document,
    Entry,
    FormatError,
    Hit,
    Index,
    Line,
    Occurrence,
    Overlap,
    Stretch,
    Summary,
):
    _class.__module__ = __name__
