"""Giving back what went in."""

import gzip
import os

import lzindex
import pytest


def test_a_tree_comes_back_and_is_compared_with_its_originals(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    os.makedirs("t/empty", mode=0o700)
    (tmp_path / "t/a.gz").write_bytes(gzip.compress(b"text"))
    os.link("t/a.gz", "t/b.gz")
    os.symlink("a.gz", "t/link")
    lzindex.build("t", "i.lzi")
    index = lzindex.Index("i.lzi")
    assert [entry[:3] for entry in index.entries()] == [
        ("t", "folder", None),
        ("t/empty", "folder", None),
        ("t/link", "symlink", "a.gz"),
        ("t/b.gz", "hard link", "t/a.gz"),
    ]
    assert "2 files come back decompressed" in index.restore_to("out")[0]
    with pytest.raises(FileExistsError, match="overwrite=True"):
        index.restore_to("out")
    assert index.restore_to("out", overwrite=True, recompress=True) == []
    assert gzip.decompress((tmp_path / "out/t/link").read_bytes()) == b"text"
    assert os.stat("out/t/empty").st_mode & 0o777 == 0o700
    assert os.path.samefile("out/t/a.gz", "out/t/b.gz")
    assert lzindex.compare_originals("i.lzi") == [("decompressed", "t/a.gz"), ("decompressed", "t/b.gz")]


def test_sequences_and_whole_records(tmp_path):
    reads = [b"@a one\nAACG\n+\nIIII\n", b"@b\nTT\n+\n#!\n"]
    (tmp_path / "r.fq").write_bytes(b"".join(reads))
    path = tmp_path / "i.lzi"
    lzindex.build(tmp_path / "r.fq", path, format="fastq")
    index = lzindex.Index(path)
    assert index.fasta(width=3) == b">a one\nAAC\nG\n>b\nTT\n"
    assert index.fasta(regions="a:2-4", reverse_complement=True) == b">a:2-4/rc\nCGT\n"
    with pytest.warns(UserWarning, match="left out"):
        assert index.fasta(bed="b\t0\t1\tn\t0\t-\nb\t0\t9\n", strand=True) == b">b:0-1(-)\nA\n"
    with pytest.raises(ValueError, match="keep_records=True"):
        index.records()

    lzindex.build(tmp_path / "r.fq", path, format="fastq", keep_records=True)
    index = lzindex.Index(path)
    assert index.records() == reads
    assert index.search_records("tt", ignore_case=True) == index.records("b") == reads[1:]
