"""The Linux tree's index when it is not in memory, and when it is damaged."""

import random
import shutil

import released
from harness import LZINDEX, Bench, agree, figure, write_table
from tree import LITERALS, SHORT_RUNS, Version, indexed_versions, milliseconds

SECTOR = 4096
# The unit of the kernel's count of what a process has read.
BLOCK = 512
SCATTERED_SECTORS = 20
DAMAGED_SHARE = 0.005
ESTIMATED_TEXT = 1e12
DISKS = [1, 16]


def run_cold(bench: Bench) -> None:
    versions = indexed_versions(bench)
    today, old = versions
    text_bytes = int(bench.shell(f"{today.extract()} | wc -c"))
    scale = ESTIMATED_TEXT / text_bytes
    rows = []
    estimates = []
    for literal in LITERALS:
        queries = [version.query("-n", literal) for version in versions]
        cold, old_cold = bench.medians(queries, runs=5, prepare=[version.evict() for version in versions])
        read = bytes_read(bench, today, queries[0])
        old_read = bytes_read(bench, old, queries[1])
        # Each index now has just the pages that its cold query left.
        again, old_again = bench.medians(queries)
        rows.append(
            [
                f"`{literal}`",
                milliseconds(cold),
                released.ratio(cold, old_cold),
                f"{read / 1e6:,.0f} ({read / size_of(bench, today):.1%})",
                f"{old_read / 1e6:,.0f} ({old_read / size_of(bench, old):.0%})",
                milliseconds(again),
                released.ratio(again, old_again),
            ]
        )
        seconds = [figure(cold * scale / disks) for disks in DISKS]
        estimates.append([f"As frequent as `{literal}`", figure(read * scale / 1e9), *seconds])
    heading = ["`query -n`", "Cold (ms)", "Time / released", "Read (MB)", "Released reads (MB)"]
    write_table("tree-cold", [*heading, "Again (ms)", "Time / released"], rows)
    disks = ["One disk (s)", *(f"{count} machines (s)" for count in DISKS[1:])]
    write_table("disk-estimates", ["A word in 1 TB", "Read (GB)", *disks], estimates)


def size_of(bench: Bench, version: Version) -> int:
    return (bench.work / version.index_file).stat().st_size


def bytes_read(bench: Bench, version: Version, command: str) -> int:
    bench.shell(version.evict())
    bench.shell(f"/usr/bin/time -o cost.txt -f %I {command}")
    return BLOCK * int((bench.work / "cost.txt").read_text())


def run_repair(bench: Bench) -> None:
    today = indexed_versions(bench)[0]
    index = today.index_file
    # After a cold query the index is cached in small pages, whose faults would hide the cost of checking.
    bench.shell(today.rewrite())
    quick, reading = bench.medians([f"{LZINDEX} verify --quick {index}", f"wc -l {index}"], runs=5)
    rows = [["`verify --quick`", milliseconds(quick), f"{quick / reading:.2f} times the time of `wc -l`"]]
    for literal in LITERALS:
        queries = [today.query("-n --checked", literal), today.query("-n", literal)]
        checked, plain = bench.medians(queries, runs=SHORT_RUNS)
        remark = f"{checked / plain:.2f} times the time without `--checked`"
        rows.append([f"`query -n --checked {literal}`", milliseconds(checked), remark])

    sectors = size_of(bench, today) // SECTOR
    scattered = random.Random(1).sample(range(sectors), SCATTERED_SECTORS)
    run = list(range(sectors // 3, sectors // 3 + int(DAMAGED_SHARE * sectors)))
    for name, damaged in [(f"{SCATTERED_SECTORS} scattered sectors", scattered), ("a run of 0.5%", run)]:
        shutil.copyfile(bench.work / index, bench.work / "damaged.lzi")
        with (bench.work / "damaged.lzi").open("r+b") as file:
            for sector in damaged:
                file.seek(sector * SECTOR)
                file.write(bytes(SECTOR))
        cost = bench.once(f"{LZINDEX} repair damaged.lzi")
        agree("the repaired bytes", [bench.same_bytes(index, "damaged.lzi"), True])
        rows.append([f"`repair` of {name}", milliseconds(cost.seconds), f"{cost.peak_mb:,.0f} MB of memory"])
    (bench.work / "damaged.lzi").unlink()
    write_table("repair", ["", "ms", ""], rows)
