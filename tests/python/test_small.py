"""`small=True`, with which every call gives the answers that it gives with the default profile."""

import lzindex
import pytest


def answers(path, passage):
    with lzindex.Index(path, verify=True, checked=True) as index:
        names = [name for name, _ in index.documents()]
        found = [
            [index.count(pattern) for pattern in ["ana", "banana 7\n", "missing"]],
            index.locate("banana 1"),
            index.locate("b?n", hole="?", limit=300),
            index.locate(passage),
            index.hits("BANDANA", ignore_case=True, mismatches=1),
            index.search("éBand"),
            index.search(r"b.nana \d+", regex=True, ignore_case=True, whole_words=True, window=4),
            index.filtered(globs="0*", containing="banana 3").locate("banana"),
            index.overlap(b"#" + passage).stretches,
            [(index.extract(name, 10, 500), index.restore(name)) for name in names],
        ]
    assert all(found)
    return found


@pytest.mark.parametrize("shape", [{}, dict(segment_size=8192, copies="never"), dict(segment_size=8192)])
def test_the_answers_are_the_same(corpus, versions, tmp_path, shape):
    folders = [tmp_path / "corpus", tmp_path / "versions"]
    passage = next(iter(versions.values()))[1000:1400]
    default, small, mixed = (tmp_path / name for name in ["default.lzi", "small.lzi", "mixed.lzi"])
    assert (
        lzindex.build(folders, small, small=True, **shape).index_bytes
        < lzindex.build(folders, default, **shape).index_bytes
    )
    expected = answers(default, passage)
    assert answers(small, passage) == expected

    lzindex.build(folders[0], mixed, **shape)
    lzindex.add(mixed, folders[1], small=True)
    assert answers(mixed, passage) == expected


def test_each_keyword_changes_only_the_profile_that_it_names(corpus, tmp_path):
    path = tmp_path / "i.lzi"

    def size_after(**keywords):
        return lzindex.compact(path, **keywords).index_bytes

    lzindex.build(tmp_path / "corpus", path, parity=0)
    default, fast, small = size_after(), size_after(fast=True), size_after(small=True)
    assert len({default, fast, small}) == 3
    assert [size_after(), size_after(fast=False), size_after(small=False)] == [small, small, default]
    assert [size_after(fast=True), size_after(small=False), size_after(fast=False)] == [fast, fast, default]
    with pytest.raises(ValueError, match="both fast and small"):
        lzindex.build(tmp_path / "corpus", path, fast=True, small=True)
