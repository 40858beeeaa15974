"""Which documents a call means."""

import os
from collections.abc import Iterable

from ._types import Path, as_list

Strings = str | Iterable[str]


def as_selection(
    names: Path | Iterable[Path], globs: Strings, iglobs: Strings, types: Strings, not_types: Strings
) -> dict[str, object]:
    """The form that the native code takes. Pickles hold it, so its keys stay."""
    selection: dict[str, object] = {"paths": [os.fsencode(name) for name in as_list(names)]}
    for key, values in {"globs": globs, "iglobs": iglobs, "types": types, "not_types": not_types}.items():
        selection[key] = [os.fsdecode(value) for value in as_list(values)]
    return selection
