"""Whether building costs the same per byte for ten times the text."""

from harness import LZINDEX, Bench, figure, write_table


def run(bench: Bench) -> None:
    # The tree's own text, since a corpus repeated ten times would compress unlike real text.
    bench.corpus("linux")
    files = "find linux -type f -print0 | LC_ALL=C sort -z | xargs -0 cat"
    rows = []
    for megabytes in (100, 1000):
        bench.shell(f"head -c {megabytes}000000 <({files} 2>/dev/null) >growth.txt")
        cost = bench.once(f"{LZINDEX} build -q --raw -j1 -o growth.lzi growth.txt")
        speed = figure(megabytes / cost.seconds)
        rows.append([f"{megabytes:,} MB", figure(cost.seconds), speed, f"{cost.peak_mb:,.0f}"])
    bench.shell("rm growth.txt growth.lzi")
    write_table("growth", ["Text", "Build, one thread (s)", "MB/s", "Peak memory (MB)"], rows)
