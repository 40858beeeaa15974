import gzip
import os
import pickle
import re
import signal
import sys
import threading

import lzindex
import pytest


@pytest.fixture
def index(corpus, tmp_path):
    summary = lzindex.build([tmp_path / "corpus"], tmp_path / "i.lzi", segment_size=5000)
    assert summary == (24, sum(map(len, corpus.values())), (tmp_path / "i.lzi").stat().st_size, [])
    return lzindex.Index(tmp_path / "i.lzi", verify=True)


def scan(corpus, regex):
    return [
        (name, at.start()) for name, text in corpus.items() for at in re.finditer(b"(?s)(?=%s)" % regex, text)
    ]


def grep(corpus, regex):
    lines = []
    for name, text in corpus.items():
        for number, line in enumerate(re.finditer(b".*\n|.+", text), 1):
            if re.search(regex, line[0].decode()):
                lines.append((name, number, line.start(), line[0]))
    return lines


@pytest.mark.parametrize("pattern", ["ana", "é", "a\nb", "missing"])
def test_count_and_locate_match_a_scan(index, corpus, pattern):
    expected = scan(corpus, pattern.encode())
    for form in (pattern, pattern.encode(), bytearray(pattern.encode())):
        assert (index.count(form), index.locate(form)) == (len(expected), expected)
    assert [index.locate(pattern, limit=limit) for limit in (0, 7)] == [[], expected[:7]]


def test_holes(index, corpus):
    assert index.locate("b?n", hole="?") == scan(corpus, b"b.n")
    assert index.count(b"b?n", hole=b"?") == len(scan(corpus, b"b.n")) > 0


def test_search_matches_grep(index, corpus):
    assert index.search("cafénab") == grep(corpus, "cafénab") != []
    assert index.search("BAND", ignore_case=True, whole_words=True) == grep(corpus, r"\bBand\b")
    assert index.search("^n.b+a", regex=True, limit=3) == grep(corpus, "^n.b+a")[:3]
    assert index.search("a", limit=0) == []


def test_documents_and_slices(index, corpus):
    assert index.documents() == [(name, len(text)) for name, text in corpus.items()]
    for name, text in corpus.items():
        for bounds in [(None, None), (3, 20), (-9, None), (10, 2), (0, 10**30)]:
            assert index.extract(name, *bounds) == text[slice(*bounds)]


def test_names_encodings_and_notes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    odd, original = os.fsdecode(b"\xff\n.txt"), "wide é".encode("utf-16")
    (tmp_path / odd).write_bytes(original)
    (tmp_path / "log.gz").write_bytes(gzip.compress(b"packed"))
    assert any("log.gz" in note for note in lzindex.build([odd, b"log.gz"], "i.lzi").notes)
    index = lzindex.Index("i.lzi")
    assert index.locate("é") == [lzindex.Occurrence(document=odd, offset=5)]
    assert (index.extract(odd), index.restore(os.fsencode(odd))) == ("wide é".encode(), original)
    monkeypatch.chdir("/")
    assert pickle.loads(pickle.dumps(index)).count("packed") == 1


def test_records(tmp_path):
    (tmp_path / "a.fa").write_text(">one\nAC\nGT\n>two\nTT\n")
    lzindex.build(str(tmp_path / "a.fa"), tmp_path / "i.lzi", format="fasta", fast=True)
    assert lzindex.Index(tmp_path / "i.lzi").locate("CG") == [("one", 1)]


def test_copies_change_the_size_and_no_answer(versions, tmp_path):
    sizes = {}
    for copies in ("auto", "always", "never"):
        sizes[copies] = lzindex.build(tmp_path / "versions", tmp_path / "i.lzi", copies=copies).index_bytes
        with lzindex.Index(tmp_path / "i.lzi", verify=True) as index:
            assert index.count("banana") == sum(range(13))
            assert index.locate("banana 1") == scan(versions, b"banana 1")
            assert index.search("banana [37]", regex=True) == grep(versions, "banana [37]")
            assert {name: index.extract(name) for name in versions} == versions
    assert max(sizes["auto"], sizes["always"]) < sizes["never"] / 3
    assert lzindex.build(tmp_path / "versions", tmp_path / "i.lzi").index_bytes == sizes["auto"]


def test_errors(index, corpus, tmp_path):
    text = next(iter(corpus))
    (tmp_path / "cut.lzi").write_bytes((tmp_path / "i.lzi").read_bytes()[:500])
    cases = [
        (FileNotFoundError, "missing", lambda: lzindex.Index(tmp_path / "missing")),
        (FileNotFoundError, r"\*\.lzi", lambda: lzindex.Index(tmp_path / "corpus")),
        (lzindex.FormatError, "not an lzindex file", lambda: lzindex.Index(text)),
        (lzindex.FormatError, "cut.lzi: .* truncated", lambda: lzindex.Index(tmp_path)),
        (FileNotFoundError, "missing", lambda: lzindex.build(tmp_path / "missing", tmp_path / "i.lzi")),
        (FileExistsError, "overwrite=True", lambda: lzindex.build(tmp_path / "corpus", text)),
        (ValueError, "field", lambda: lzindex.build(text, tmp_path / "o", format="jsonl")),
        (ValueError, "copies", lambda: lzindex.build(text, tmp_path / "o", copies="sometimes")),
        (TypeError, "globz", lambda: lzindex.build(text, tmp_path / "o", globz=["*"])),
        (ValueError, "no encoding", lambda: lzindex.build(text, tmp_path / "o", raw=True, encoding="latin1")),
        (ValueError, "empty", lambda: index.count("")),
        (ValueError, "regular expression", lambda: index.search("(", regex=True)),
        (ValueError, "one byte", lambda: index.count("aé", hole="é")),
        (ValueError, "negative", lambda: index.locate("a", limit=-1)),
        (TypeError, "not int", lambda: index.count(5)),
        (KeyError, "nobody", lambda: index.extract("nobody")),
        (TimeoutError, "deadline", lambda: index.search("a", timeout=0)),
    ]
    for kind, cause, call in cases:
        with pytest.raises(kind, match=cause):
            call()


def test_closing(index):
    with index:
        assert index.count("a") > 0
    with pytest.raises(ValueError, match="closed"):
        index.count("a")


def test_other_threads_run_during_a_query(index):
    # Without a forced switch, this thread can run again only if the other gives up the GIL or ends.
    interval, calls, stop = sys.getswitchinterval(), [], threading.Event()

    def query():
        while len(calls) < 10_000 and not stop.is_set():
            calls.append(index.count("a"))

    sys.setswitchinterval(1000)
    try:
        thread = threading.Thread(target=query)
        thread.start()
        stop.set()
        thread.join()
    finally:
        sys.setswitchinterval(interval)
    assert len(calls) < 10_000


def test_an_interrupted_build_leaves_nothing(tmp_path):
    os.mkfifo(tmp_path / "endless")
    # A background job starts with this signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)

    def feed():
        with pytest.raises(BrokenPipeError), open(tmp_path / "endless", "wb", buffering=0) as pipe:
            signal.raise_signal(signal.SIGINT)
            for _ in range(100_000):
                pipe.write(b"more text " * 1000)

    feeder = threading.Thread(target=feed, daemon=True)
    feeder.start()
    with pytest.raises(KeyboardInterrupt):
        lzindex.build(tmp_path / "endless", tmp_path / "i.lzi", segment_size=1 << 16)
    feeder.join()
    assert os.listdir(tmp_path) == ["endless"]


def test_bad_input_can_be_skipped(tmp_path):
    (tmp_path / "rows").write_text('{"t": null}\n{"t": "kept"}\n')
    arguments = dict(paths=tmp_path / "rows", output=tmp_path / "i.lzi", format="jsonl", field="t")
    with pytest.raises(ValueError, match="skip_bad=True"):
        lzindex.build(**arguments)
    summary = lzindex.build(**arguments, skip_bad=True)
    assert summary.documents == 1 and "rows:1: left out" in summary.notes[0]


def test_a_pickle_verifies_if_the_original_did(index, tmp_path):
    pickled = pickle.dumps(lzindex.Index(tmp_path / "i.lzi", verify=True))
    damaged = bytearray((tmp_path / "i.lzi").read_bytes())
    damaged[len(damaged) // 2] ^= 1
    (tmp_path / "new").write_bytes(damaged)
    os.replace(tmp_path / "new", tmp_path / "i.lzi")
    lzindex.Index(tmp_path / "i.lzi")
    with pytest.raises(lzindex.FormatError):
        pickle.loads(pickled)
