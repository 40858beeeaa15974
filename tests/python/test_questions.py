import pickle

import lzindex
import pytest


@pytest.fixture
def index(tmp_path):
    documents = {"src/a.rs": "fn main", "src/b.py": "def main # todo", "g": "GATTacaCCTGTTATC"}
    lzindex.build(documents.items(), tmp_path / "i.lzi")
    return lzindex.Index(tmp_path / "i.lzi")


def test_filters_narrow_every_search_and_outlive_pickling(index):
    assert index.filtered("src", types="rust").locate("main") == [("src/a.rs", 3)]
    narrow = index.filtered(iglobs="*.PY", timeout=60).filtered(containing="todo")
    assert [line.document for line in pickle.loads(pickle.dumps(narrow)).search("main")] == ["src/b.py"]
    assert (index.filtered(not_containing=["fn", b"def"]).count("main"), index.count("main")) == (0, 2)
    with pytest.raises(KeyError):
        index.filtered("absent")
    with pytest.raises(ValueError, match="no file type"):
        index.filtered(types="nonesuch")


def test_loose_matches(index):
    options = {"ignore_case": True, "both_strands": True, "mismatches": 1}
    assert index.hits("GATTACA", **options) == [("g", 0, "+", 0), ("g", 9, "-", 1)]
    assert index.locate("GATTACA", limit=1, **options) == [("g", 0)]
    assert index.count("KAT", iupac=True) == 2
    with pytest.raises(ValueError, match="at most 3"):
        index.count("GATTACA", mismatches=4)


def test_windows_and_overlap(index):
    assert index.search("#", window=2) == [("src/b.py", 1, 7, b"n # t")]
    found = index.overlap("a def main!CCTGTT", min_length=5)
    assert found == (17, [(2, 10, "src/b.py", 0), (11, 17, "g", 7)])
    assert (found.covered, found.share) == (14, 14 / 17)
