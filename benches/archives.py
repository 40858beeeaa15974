"""Archives against zstd, on the releases of one library."""

import json
import shlex
from itertools import pairwise
from math import log
from typing import NamedTuple

from harness import LZINDEX, Bench, agree, figure, write_table

ARCHIVE = f"{LZINDEX} archive"
ZSTD = "zstd -q -f --long=31"
PATTERN = "impl Parse for Ident"
# A corpus, how much of its start is taken, and the length to which that is repeated.
REPETITIONS = [
    ("sources", 4_000_000, 100_000_000),
    ("sources", 1_000_000, 100_000_000),
    ("releases", 1_000_000, 10_000_000),
    ("releases", 1_000_000, 100_000_000),
    ("releases", 200_000, 100_000_000),
]


class Race(NamedTuple):
    name: str
    phrases: int
    compression: float
    ours: float
    theirs: float


def run(bench: Bench) -> None:
    size(bench)
    races = [race(bench, "releases", "releases")]
    for corpus, start, length in REPETITIONS:
        with bench.corpus(corpus).open("rb") as file:
            # The pattern is put in, so that every text has it.
            unit = f"{PATTERN}\n".encode() + file.read(start - len(PATTERN) - 1)
        (bench.work / "repeated").write_bytes(unit * (length // start))
        bench.shell(f"{ARCHIVE} pack -q repeated -o repeated.lza && {ZSTD} -19 repeated")
        races.append(race(bench, "repeated", f"{start / 1e6:g} MB of {corpus}, {length // start} times"))
    write_races(sorted(races, key=lambda one: one.compression))
    operations(bench)


def size(bench: Bench) -> None:
    text = bench.corpus("releases").stat().st_size
    one, two = (bench.once(f"{ARCHIVE} pack -q -j{threads} releases -o releases.lza") for threads in (1, 2))
    zstd = bench.once(f"{ZSTD} -19 releases")
    unpackers = [f"{ARCHIVE} unpack -j{threads} releases.lza" for threads in (1, 2)]
    unpackers.append(f"{ZSTD} -dc releases.zst")
    agree("the text", (bench.shell(f"{command} | cksum") for command in ["cat releases", *unpackers]))
    ours, theirs = ((bench.work / name).stat().st_size for name in ("releases.lza", "releases.zst"))
    unpack_one, unpack_two, unpack_zstd = bench.medians(unpackers, runs=5)
    rows = [
        [f"Size, of {text / 1e6:.0f} MB (kB)", f"{ours / 1e3:,.0f}", f"{theirs / 1e3:,.0f}"],
        ["Size / zstd's", figure(ours / theirs), "1"],
        ["Packing, one thread (s)", figure(one.seconds), figure(zstd.seconds)],
        ["Packing, two threads (s)", figure(two.seconds), ""],
        ["Memory for packing / text", *(figure(cost.peak_mb * 1e6 / text) for cost in (two, zstd))],
        ["Unpacking, one thread (ms)", figure(1000 * unpack_one), figure(1000 * unpack_zstd)],
        ["Unpacking, two threads (ms)", figure(1000 * unpack_two), ""],
    ]
    write_table("archive-size", ["", "lzindex", "`zstd -19 --long=31`"], rows)


def race(bench: Bench, stem: str, name: str) -> Race:
    ours = f"{ARCHIVE} find --count {stem}.lza '{PATTERN}'"
    theirs = f"{ZSTD} -dc {stem}.zst | rg --no-config -aF '{PATTERN}'"
    agree(ours, (bench.shell(command) for command in (ours, f"{theirs} --count-matches")))
    totals = json.loads(bench.shell(f"{ARCHIVE} analyze --json {stem}.lza"))
    compression = totals["length"] / (bench.work / f"{stem}.lza").stat().st_size
    times = bench.medians([ours, f"sh -c {shlex.quote(f'{theirs} -c')}"])
    return Race(name, totals["phrases"], compression, times[0], times[1])


def write_races(races: list[Race]) -> None:
    rows = [
        [name, f"{phrases:,}", figure(compression), *map(figure, (1000 * ours, 1000 * theirs, theirs / ours))]
        for name, phrases, compression, ours, theirs in races
    ]
    for low, high in reversed(list(pairwise(races))):
        behind, ahead = log(low.theirs / low.ours), log(high.theirs / high.ours)
        if behind < 0 <= ahead:
            crossing = low.compression * (high.compression / low.compression) ** (behind / (behind - ahead))
            rows.append(["Where they cross, interpolated", "", figure(crossing), "", "", "1"])
            break
    heading = [
        "Text",
        "Phrases",
        "Text / archive",
        "lzindex (ms)",
        r"`zstd -dc \| rg -c` (ms)",
        "Times faster",
    ]
    write_table("archive-count", heading, rows)


def operations(bench: Bench) -> None:
    rules = ['f0 = "b"', 'f1 = "a"', *(f"f{n} = f{n - 1} f{n - 2}" for n in range(2, 89))]
    (bench.work / "fibonacci.slp").write_text("\n".join(rules))
    (bench.work / "shorter.slp").write_text("\n".join(rules[:76]))
    bench.shell(
        f"{ARCHIVE} unpack releases.lza --range 100000000..101000000 | {ARCHIVE} pack -q - -o part.lza"
    )
    commands = [
        f"find --first releases.lza '{PATTERN}'",
        "find --first releases.lza 'version = \"2.0.119\"'",
        "find --count releases.lza 'version = \"2.0.119\"'",
        "find --count --named-hole X releases.lza XXXXXXXXXXXXXXXX",
        "find --count --hole ? --gap * releases.lza 'fn par?e*impl'",
        "find --count releases.lza --pattern-archive part.lza",
        "cmp releases.lza releases.lza",
        "analyze --periods --covers releases.lza",
        "find --count fibonacci.slp abaababaabaababaabab",
        "find --count fibonacci.slp --pattern-archive shorter.slp",
        "analyze --periods --covers fibonacci.slp",
    ]
    times = bench.medians([f"{ARCHIVE} {command}" for command in commands], runs=5)
    rows = [
        [f"`{command}`", figure(1000 * seconds)] for command, seconds in zip(commands, times, strict=True)
    ]
    write_table("archive-operations", ["`lzindex archive`", "ms"], rows)
