import gzip
import os
import signal
import tarfile
from pathlib import Path

import dask
import lzindex
import lzindex.dask
import pytest
from distributed import Client, LocalCluster, WorkerPlugin

SHARD_SIZE = 2500


@pytest.fixture(scope="module")
def client():
    options = dict(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0")
    # A worker that was killed is given up if it is absent after this time, as in a later restart.
    patience = dask.config.set({"distributed.deploy.lost-worker-timeout": "1h"})
    with patience, LocalCluster(processes=True, **options) as cluster, Client(cluster) as client:
        yield client


def build(client, tmp_path, **options):
    return lzindex.dask.build(client, tmp_path / "corpus", tmp_path / "out", shard_size=SHARD_SIZE, **options)


def assert_equals_one_index(sharded, tmp_path):
    lzindex.build(tmp_path / "corpus", tmp_path / "single.lzi")
    single = lzindex.Index(tmp_path / "single.lzi")
    for pattern in ["ana", "éBand", "missing"]:
        assert sharded.count(pattern) == single.count(pattern)
        assert sharded.locate(pattern) == single.locate(pattern)
        assert sharded.search(pattern) == single.search(pattern)
    assert sharded.locate("b?n", hole="?", limit=300) == single.locate("b?n", hole="?", limit=300)
    loose = dict(ignore_case=True, mismatches=1)
    assert sharded.hits("bandana", **loose) == single.hits("bandana", **loose) != []
    assert sharded.count("bandana", **loose) == len(sharded.locate("bandana", **loose))
    text = "ananab#café Bandnab anabananaBand café  nabnab\nanaana Bandcafé bananacafé"
    assert sharded.overlap(text, min_length=16) == single.overlap(text, min_length=16)
    assert 0 < single.overlap(text, min_length=16).share < 1
    flags = dict(regex=True, ignore_case=True, whole_words=True, limit=40)
    assert sharded.search("b.nd", **flags) == single.search("b.nd", **flags) != []


def test_shards_are_even_and_answer_as_one_index(client, corpus, tmp_path):
    summary, sizes = build(client, tmp_path), [len(text) for text in corpus.values()]
    assert summary[:2] == (24, sum(sizes))
    shards = [
        sum(size for _, size in lzindex.Index(path).documents()) for path in (tmp_path / "out").iterdir()
    ]
    assert len(shards) == -(-sum(sizes) // SHARD_SIZE) > 3
    assert all(abs(size - sum(sizes) / len(shards)) <= max(sizes) for size in shards)
    assert_equals_one_index(lzindex.dask.Index(client, tmp_path / "out"), tmp_path)
    assert_equals_one_index(lzindex.Index(tmp_path / "out"), tmp_path)
    assert build(client, tmp_path, raw=False, globs=()) == summary


def test_small_shards_are_others_with_the_same_answers(client, corpus, tmp_path):
    with pytest.raises(ValueError, match="both fast and small"):
        build(client, tmp_path, fast=True, small=True)
    small = build(client, tmp_path, small=True, parity=0)
    assert_equals_one_index(lzindex.dask.Index(client, tmp_path / "out"), tmp_path)
    with pytest.raises(FileExistsError):
        build(client, tmp_path, parity=0)
    (tmp_path / "out").rename(tmp_path / "small")
    assert small.index_bytes < build(client, tmp_path, parity=0).index_bytes


def test_workers_keep_their_shards_mapped(client, corpus, tmp_path):
    build(client, tmp_path)
    index = lzindex.dask.Index(client, tmp_path / "out")
    expected = index.count("ana")
    if Path("/proc/self/maps").exists():
        maps = "".join(client.run(Path("/proc/self/maps").read_text).values())
        assert all(path.name in maps for path in (tmp_path / "out").iterdir())
    client.restart_workers(list(client.nthreads())[:1])
    assert index.count("ana") == expected > 0
    with pytest.raises(ValueError, match="empty"):
        index.count("")


def test_a_worker_killed_during_the_build(client, corpus, tmp_path):
    class DieOnce(WorkerPlugin):
        """SIGKILLs the first worker that starts a shard once two are done."""

        def transition(self, key, start, finish, **kwargs):
            if finish == "executing" and len(list(tmp_path.glob("out.partial/*.lzi"))) >= 2:
                try:
                    (tmp_path / "killed").mkdir()
                except FileExistsError:
                    return
                os.kill(os.getpid(), signal.SIGKILL)

    client.wait_for_workers(2)
    client.register_plugin(DieOnce(), name="die")
    build(client, tmp_path)
    client.wait_for_workers(2)
    client.unregister_worker_plugin("die")
    assert (tmp_path / "killed").exists()
    assert_equals_one_index(lzindex.dask.Index(client, tmp_path / "out"), tmp_path)


def test_a_failed_build_publishes_nothing_and_resumes(client, corpus, tmp_path):
    last = Path(list(corpus)[-1])
    last.write_bytes(gzip.compress(b"x")[:10].ljust(len(corpus[str(last)]), b"\xff"))
    with pytest.raises(OSError, match=last.name):
        build(client, tmp_path)
    assert not (tmp_path / "out").exists()
    # Other shards may still be on their way.
    client.restart()
    kept = {path.name: path.stat().st_ino for path in tmp_path.glob("out.partial/*.lzi")}
    cut = max(kept)
    with open(tmp_path / "out.partial" / cut, "r+b") as shard:
        shard.seek(os.path.getsize(shard.name) // 2)
        shard.write(b"damage")
    del kept[cut]
    (tmp_path / "out.partial" / f"00000000-{'0' * 24}.lzi").write_text("of an earlier plan")

    last.write_bytes(corpus[str(last)])
    build(client, tmp_path)
    assert kept and all((tmp_path / "out" / name).stat().st_ino == inode for name, inode in kept.items())
    assert not (tmp_path / "out.partial").exists()
    lzindex.Index(tmp_path / "out", verify=True)
    assert_equals_one_index(lzindex.dask.Index(client, tmp_path / "out"), tmp_path)


def test_other_content_at_the_output_is_kept(client, corpus, tmp_path):
    build(client, tmp_path)
    before = sorted(os.listdir(tmp_path / "out"))
    with pytest.raises(FileExistsError):
        build(client, tmp_path, fast=True)
    assert sorted(os.listdir(tmp_path / "out")) == before
    with pytest.raises(ValueError, match="no files"):
        build(client, tmp_path, globs=["*.none"])


def test_relative_paths_select_what_a_local_build_does(client, corpus, tmp_path, monkeypatch):
    (tmp_path / "here").mkdir()
    (tmp_path / "here" / "link").symlink_to(tmp_path / "corpus")
    monkeypatch.chdir(tmp_path / "here")
    arguments = dict(paths="link/../corpus", globs="link/../corpus/0*")
    assert (
        lzindex.dask.build(client, output="out", **arguments)[:2]
        == lzindex.build(output="i.lzi", **arguments)[:2]
    )
    assert len(lzindex.Index("out").documents()) == 10


def test_a_shard_that_changed_is_never_mixed_with_the_old_ones(client, corpus, tmp_path):
    build(client, tmp_path)
    index = lzindex.dask.Index(client, tmp_path / "out")
    assert index.count("ana") > 0
    lzindex.build(next(iter(corpus)), min((tmp_path / "out").iterdir()))
    client.restart_workers(list(client.nthreads()))
    with pytest.raises(OSError, match="has changed since the collection was opened"):
        index.count("ana")
    assert lzindex.dask.Index(client, tmp_path / "out").count("ana") == lzindex.Index(tmp_path / "out").count(
        "ana"
    )


def test_bad_files_can_be_skipped(client, corpus, tmp_path):
    (tmp_path / "corpus" / "cut.gz").write_bytes(gzip.compress(b"text")[:-3])
    summary = build(client, tmp_path, skip_bad=True)
    assert summary.documents == len(corpus) and any("cut.gz: left out" in note for note in summary.notes)


def test_copies_change_the_size_of_shards_and_no_answer(client, versions, tmp_path):
    def build_versions(output, copies):
        return lzindex.dask.build(
            client, tmp_path / "versions", tmp_path / output, shard_size=130_000, copies=copies
        )

    assert build_versions("always", "always").index_bytes < build_versions("never", "never").index_bytes / 2
    assert len(os.listdir(tmp_path / "always")) == 2
    with_copies, without = (lzindex.dask.Index(client, tmp_path / name) for name in ("always", "never"))
    assert with_copies.count("banana") == without.count("banana") == sum(range(13))
    assert with_copies.locate("banana 1") == without.locate("banana 1") != []
    assert with_copies.search("banana 3") == without.search("banana 3") != []
    # Shards that were built with another choice are not taken for the ones asked for.
    with pytest.raises(FileExistsError):
        build_versions("never", "always")
    with pytest.raises(ValueError, match="copies"):
        build_versions("bad", "sometimes")
    assert not (tmp_path / "bad").exists()


@pytest.mark.parametrize(
    "globs", [["*.txt"], ["corpus/t.tgz/*.bin"], ["*.txt", "!corpus/t.tgz/*"], ["*.tgz"]]
)
def test_globs_choose_members_as_in_a_local_build(client, tmp_path, monkeypatch, globs):
    monkeypatch.chdir(tmp_path)
    os.mkdir("corpus")
    for name, content in {"a.txt": b"1", "b.bin": b"2", "c.gz": gzip.compress(b"3")}.items():
        Path("corpus", name).write_bytes(content)
    with tarfile.open("corpus/t.tgz", "w:gz") as archive:
        for name in ["a.txt", "b.bin"]:
            archive.add(f"corpus/{name}", name)
    options = dict(unpack=True, globs=globs)
    lzindex.build("corpus", "single.lzi", **options)
    lzindex.dask.build(client, "corpus", "out", **options)
    expected = [str(Path(name).absolute()) for name, _ in lzindex.Index("single.lzi").documents()]
    assert [name for name, _ in lzindex.Index("out").documents()] == expected != []


def test_repeated_ids_are_numbered(client, tmp_path):
    (tmp_path / "corpus").mkdir()
    (tmp_path / "corpus" / "pairs").write_text("@r 1\nAC\n+\nII\n@r 2\nGT\n+\nII\n")
    with pytest.raises(ValueError, match="number_repeats=True"):
        build(client, tmp_path, format="fastq")
    build(client, tmp_path, format="fastq", number_repeats=True)
    assert lzindex.Index(tmp_path / "out").extract("r#2") == b"GT"
