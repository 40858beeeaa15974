import gzip
import mmap
import os
import signal
import sqlite3
import tarfile
import threading

import lzindex
import pytest


def held(path):
    with lzindex.Index(path, verify=True) as index:
        return {name: index.extract(name) for name, _ in index.documents()}


def test_documents_come_from_any_iterable(tmp_path):
    path = tmp_path / "i.lzi"
    # A cursor works only on the thread that made it.
    rows = sqlite3.connect(":memory:").execute("select 'a', 'café' union select 'b', x'00ff'")
    assert lzindex.build(rows, path).documents == 2
    lzindex.add(path, ((f"n{number}", "x" * 100_000) for number in range(25)))
    lzindex.add(path, {"a": b"new"}.items())
    lzindex.remove(path, globs="n*")
    assert held(path) == {"b": b"\0\xff", "a": b"new"}


def test_a_failing_iterable_changes_nothing_and_frees_the_lock(tmp_path):
    path = tmp_path / "i.lzi"
    lzindex.build([("a", "1")], path)

    def failing():
        yield "b", "2"
        raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        lzindex.add(path, failing())
    with pytest.raises(TypeError, match="item 1 .*NoneType"):
        lzindex.add(path, [("b", "2"), ("c", None)])
    with pytest.raises(ValueError, match="two documents are named b"):
        lzindex.add(path, [("b", "2"), ("b", "3")])
    with pytest.raises(TypeError, match="raw is for files"):
        lzindex.add(path, [("b", "2")], raw=True)
    with pytest.raises(KeyError):
        lzindex.remove(path, ["a", "absent"])
    with pytest.raises(ValueError, match="no names"):
        lzindex.remove(path, [])
    assert (held(path), os.listdir(tmp_path)) == ({"a": b"1"}, ["i.lzi"])


def test_merge_and_compact(tmp_path):
    first, second = tmp_path / "1.lzi", tmp_path / "2.lzi"
    lzindex.build([("a", "old"), ("b", "2")], first)
    lzindex.build([("a", "new")], second)
    with pytest.raises(ValueError, match="replace=True"):
        lzindex.merge([first, second], first)
    merged = lzindex.merge([first, second], first, replace=True)
    assert lzindex.compact(first).index_bytes < merged.index_bytes
    assert held(first) == {"a": b"new", "b": b"2"}


def test_update_reads_the_files_again(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    os.mkdir("d")
    (tmp_path / "d/a").write_text("1")
    with tarfile.open("d/t.tgz", "w:gz") as archive:
        archive.add("d/a", "m")
    lzindex.build("d", "i.lzi", unpack=True)
    os.rename("d/a", "d/b")
    monkeypatch.chdir("d")
    assert lzindex.pending_changes("../i.lzi") == [("gone", "d/a"), ("new", "d/b")]
    lzindex.update("../i.lzi", prune=True)
    assert held("../i.lzi") == {"d/t.tgz/m": b"1", "d/b": b"1"}


def test_ctrl_c_stops_a_query(tmp_path):
    lzindex.build([("a", "a" * 4_000_000)], tmp_path / "i.lzi", copies="never")
    index = lzindex.Index(tmp_path / "i.lzi")
    threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT]).start()
    # Every place is compared along a megabyte, which would take minutes.
    with pytest.raises(KeyboardInterrupt) as raised:
        index.count("a?" * 500_000, hole="?", timeout=60)
    assert raised.value.__context__ is None
    assert index.count("b") == 0


@pytest.mark.parametrize(
    "choice, chosen",
    [
        (dict(names="d/s.fa"), ["r", "r#2"]),
        (dict(globs="*.fa"), ["r", "r#2"]),
        (dict(iglobs="*.md"), ["d/B.MD"]),
        (dict(types=["py", "rust"]), ["d/a.py", "d/c.rs"]),
        (dict(names="d", not_types="py", globs="!*.fa"), ["d/B.MD", "d/c.rs"]),
    ],
)
def test_documents_are_chosen_as_by_the_command(tmp_path, monkeypatch, choice, chosen):
    monkeypatch.chdir(tmp_path)
    lzindex.build([("d/a.py", "A"), ("d/B.MD", "A"), ("d/c.rs", "A")], "i.lzi")
    os.mkdir("d")
    (tmp_path / "d/s.fa").write_text(">r 1\nA\n>r 2\nAC\n")
    with pytest.raises(ValueError, match="named r; number_repeats=True"):
        lzindex.add("i.lzi", "d", format="fasta")
    lzindex.add("i.lzi", "d", format="fasta", number_repeats=True)
    assert lzindex.pending_changes("i.lzi") == []

    index, rules = lzindex.Index("i.lzi"), {key: value for key, value in choice.items() if key != "names"}
    assert [name for name, _ in index.documents(**choice)] == chosen
    assert [name for name, _ in index.filtered(choice.get("names", ()), **rules).locate("A")] == chosen
    assert index.documents(types="go") == []
    with pytest.raises(ValueError, match="no document matches"):
        lzindex.remove("i.lzi", types="go")
    with pytest.raises(ValueError, match="no file type"):
        lzindex.remove("i.lzi", not_types="nonsense")
    lzindex.remove("i.lzi", **choice)
    assert set(held("i.lzi")) == {name for name, _ in index.documents()}.difference(chosen)


def test_rescan_sees_a_write_through_a_mapping(tmp_path):
    path, reads = tmp_path / "i.lzi", tmp_path / "reads.fa"
    reads.write_bytes(b">a\nACGT\n>b\nAAAA\n>c\n")
    with open(reads, "r+b") as file, mmap.mmap(file.fileno(), 0) as mapped:
        # Only the first write to a page sets the file's times.
        mapped[3:4] = b"T"
        lzindex.build(reads, path, format="fasta")
        mapped[8:] = b">b\n>d\nCC\n\n\n"
        assert [name for _, name in lzindex.pending_changes(path, rescan=True)] == ["b", "c", "d"]
        lzindex.update(path, rescan=True)
    # The stamp from before the write must not make the new record look left over, or the old one present.
    lzindex.update(path, prune=True)
    assert held(path) == {"a": b"TCGT", "b": b"", "d": b"CC"}


def test_only_changed_files_and_new_notes_are_reported(tmp_path):
    path, tree = tmp_path / "i.lzi", tmp_path / "tree"
    tree.mkdir()
    (tree / "a.gz").write_bytes(gzip.compress(b"text"))
    os.mkfifo(tree / "pipe")
    assert len(lzindex.build(tree, path).notes) == 2
    pipe = f"{tree}/pipe: left out: not a regular file"
    assert lzindex.update(path).notes == [pipe]
    assert len(lzindex.add(path, tree, rescan=True).notes) == 2
    assert lzindex.add(path, tree, rescan=True, new_notes_only=True).notes == []
    os.mkfifo(tree / "pipe2")
    assert lzindex.update(path, new_notes_only=True).notes == [pipe.replace("pipe:", "pipe2:")]

    lzindex.build(tree, path, rescan=True)
    assert len(lzindex.update(path).notes) == 3
