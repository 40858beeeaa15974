"""What `count`, `locate` and `hits` look for."""

from typing import TypedDict

from ._types import Text, as_bytes, check_not_negative


class MotifOptions(TypedDict, total=False):
    """Looser ways to match: the flags of `lzindex locate`."""

    ignore_case: bool
    both_strands: bool
    iupac: bool
    mismatches: int


def as_motif(
    pattern: Text,
    hole: Text | None,
    *,
    ignore_case: bool = False,
    both_strands: bool = False,
    iupac: bool = False,
    mismatches: int = 0,
) -> tuple[bytes, int | None, bool, bool, bool, int]:
    check_not_negative(mismatches=mismatches)
    return as_bytes(pattern), _as_hole(hole), ignore_case, both_strands, iupac, mismatches


def _as_hole(hole: Text | None) -> int | None:
    if hole is None:
        return None
    encoded = as_bytes(hole)
    if len(encoded) != 1:
        raise ValueError(f"a hole is one byte, not {hole!r}")
    return encoded[0]
