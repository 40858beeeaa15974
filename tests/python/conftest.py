import random

import pytest


@pytest.fixture
def corpus(tmp_path):
    """Files of seeded lines, as a dict from path to content, in the order of a walk."""
    rng, files = random.Random(1), {}
    words = ["ana", "banana", "Band", "café", "nab", "\n", " ", " "]
    (tmp_path / "corpus").mkdir()
    for number in range(24):
        path = tmp_path / "corpus" / f"{number:02}.txt"
        files[str(path)] = "".join(rng.choices(words, k=rng.randrange(400) if number != 5 else 0)).encode()
        path.write_bytes(files[str(path)])
    return files


@pytest.fixture
def versions(tmp_path):
    """Versions of one text, each with a line more than the last, as a dict from path to content."""
    rng, files = random.Random(2), {}
    lines = ["".join(rng.choices("abcdefghijklmnop ", k=50)) + "\n" for _ in range(400)]
    (tmp_path / "versions").mkdir()
    for number in range(12):
        lines.insert(rng.randrange(len(lines)), f"banana {number}\n")
        path = tmp_path / "versions" / f"{number:02}.txt"
        files[str(path)] = "".join(lines).encode()
        path.write_bytes(files[str(path)])
    return files
