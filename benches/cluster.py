"""The Dask driver on two local workers, and what its rates would mean for far more text."""

import shutil
from collections.abc import Callable
from statistics import median
from time import perf_counter

from harness import LZINDEX, ROOT, Bench, agree, figure, write_table

PATTERN = "kmalloc_array"
SHARD_SIZE = 1 << 27
SMALL_SHARDS = 500
# Bytes of text, workers, and the size of a shard.
SCALES = [("1 TB", 1e12, 64, 1 << 30), ("100 TB", 1e14, 2048, 1 << 35)]


def run(bench: Bench) -> None:
    bench.shell(f"{ROOT}/.venv/bin/pip install -q --force-reinstall --no-deps {ROOT}")
    bench.shell(f"{ROOT}/.venv/bin/pip install -q distributed")
    import lzindex.dask
    from distributed import Client, LocalCluster

    tree, output, small = bench.corpus("linux"), bench.work / "shards", bench.work / "small-shards"
    for folder in (output, small):
        shutil.rmtree(folder, ignore_errors=True)
    bench.shell("find linux -type f -exec cat {} + >/dev/null")
    with (
        LocalCluster(2, threads_per_worker=1, dashboard_address="127.0.0.1:0") as cluster,
        Client(cluster) as client,
    ):
        start = perf_counter()
        summary = lzindex.dask.build(client, tree, output, shard_size=SHARD_SIZE, raw=True)
        rate = summary.text_bytes / (perf_counter() - start) / 2
        remote, local = lzindex.dask.Index(client, output), lzindex.Index(output, threads=1)
        ripgrep = bench.shell(f"rg --no-config -uuua -E none -Fo {PATTERN} linux | wc -l")
        command = bench.shell(f"{LZINDEX} count shards {PATTERN}")
        agree(PATTERN, [remote.count(PATTERN), local.count(PATTERN), int(ripgrep), int(command)])
        one_core, fanned_out = seconds(lambda: local.count(PATTERN)), seconds(lambda: remote.count(PATTERN))

        # Shards with next to no text show what Dask itself takes for each.
        small.mkdir()
        lzindex.build(tree / "README", small / "0.lzi")
        for number in range(1, SMALL_SHARDS):
            (small / f"{number}.lzi").hardlink_to(small / "0.lzi")
        many = lzindex.dask.Index(client, small)
        per_shard = seconds(lambda: many.count(PATTERN)) / SMALL_SHARDS

    shards, ratio = len(list(output.iterdir())), summary.index_bytes / summary.text_bytes
    rows = [
        ["Building, for each worker", f"{figure(rate / 1e6)} MB/s"],
        ["Index / text", figure(ratio)],
        [f"`count` on all {shards} shards, in one thread without Dask", f"{figure(1000 * one_core)} ms"],
        ["The same through Dask", f"{figure(1000 * fanned_out)} ms"],
        ["Dask's own time for each shard of a query", f"{figure(1000 * per_shard)} ms"],
    ]
    write_table("cluster", ["Measured", ""], rows)
    rows = [
        [
            name,
            f"{workers:,}",
            f"{size / shard:,.0f} of {shard >> 30} GiB",
            figure(size / rate / workers / 60),
            figure(ratio * size / 1e12),
            figure(1000 * one_core * size / summary.text_bytes / workers),
            figure(per_shard * size / shard),
        ]
        for name, size, workers, shard in SCALES
    ]
    heading = ["Text", "Cores", "Shards", "Build (minutes)", "Index (TB)", "`count`: each core (ms)"]
    write_table("estimates", [*heading, "`count`: Dask (s)"], rows)


def seconds(call: Callable[[], object]) -> float:
    """The median of nine calls, after one to warm up."""
    times = []
    for _ in range(10):
        start = perf_counter()
        call()
        times.append(perf_counter() - start)
    return median(times[1:])
