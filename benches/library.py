"""The library against its released commit, sdsl-lite and genedex: one thread, one pattern at a time."""

from collections.abc import Sequence
from pathlib import Path
from statistics import geometric_mean, median
from typing import NamedTuple

import matplotlib.pyplot as plt
import released
from harness import ROOT, Bench, agree, figure, read_table, write_rows, write_table
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

CORPORA = ["english", "sources", "dna", "xml"]
# sdsl takes no zero bytes, so it is the start of `releases` without them.
VERSIONS = "versions"
VERSIONS_LEN = 60_000_000
OURS = ["default", "fast"]
SDSL = ["fm8", "fm4", "fm32", "rrr32"]
KINDS = [*OURS, "small", *SDSL, "genedex"]
# The kind that is the same profile at the released commit.
RELEASED = {profile: f"released {profile}" for profile in OURS}
PAIRED = [kind for pair in RELEASED.items() for kind in pair]
# No headline figure rests on the others.
REPEATED = [*PAIRED, "fm8", "genedex"]
# These would take minutes for each corpus, so they get a tenth as many patterns.
SMALLEST = ["rrr32", "small"]
SLOW = ["fm32", *SMALLEST]
FEWER = 10
ROUNDS = 7
# In the first rounds lzindex builds its indexes anew: one build alone is too noisy to compare.
BUILD_ROUNDS = 3
NAMES = {"default": "lzindex", "fast": "lzindex --fast", "small": "lzindex --small"}
NAMES |= {kind: f"sdsl {kind}" for kind in SDSL} | {"genedex": "genedex"}
MARKERS = dict(zip(KINDS, "oD*s^Pxv", strict=True))
COLORS = dict.fromkeys(KINDS, "tab:red") | dict.fromkeys(SDSL, "tab:gray") | {"genedex": "tab:blue"}


class Column(NamedTuple):
    key: str
    heading: str
    divisor: int = 1


WORKLOADS = [
    Column("locate5_ns", "Locate, 5 bytes (ns an occurrence)"),
    Column("locate10_ns", "Locate, 10 bytes (ns an occurrence)"),
    Column("extract100_ns", "Extract 100 bytes (µs)", 1000),
    Column("rare20_ns", "A rare 20-byte pattern (µs)", 1000),
    Column("count20_ns", "Count, 20 bytes (µs)", 1000),
]
SIZE = Column("size", "Size / text")
PLOTTED = WORKLOADS[::2]
LONG_PATTERNS = [
    Column("long1000_ns", "1,000 bytes (µs)", 1000),
    Column("long100000_ns", "100,000 bytes (µs)", 1000),
]
LISTS = [
    Column("list_ns", "Count 10,000 at once (µs each)", 1000),
    Column("list_speedup", "Times the speed of one by one"),
]

# By kind, then key: a value for each corpus, or for each round.
Results = dict[str, dict[str, list[float]]]


def run(bench: Bench) -> None:
    """All but the smallest kinds, whose rows `run_small` writes."""
    prepare(bench)
    released_contender = released.build_contender(bench)
    results = medians([measure(bench, corpus, released_contender, ROUNDS) for corpus in CORPORA])
    kinds = [kind for kind in KINDS if kind not in SMALLEST]
    write_summary(bench, results)
    write_figures("library", results, kinds, [SIZE, *WORKLOADS])
    write_figures("builds", results, [*OURS, "genedex"], [Column("build_mb_s", "Build (MB/s)")])
    write_figures("long", results, OURS, LONG_PATTERNS)
    write_figures("lists", results, OURS, LISTS)
    repetitive = medians([measure(bench, VERSIONS, released_contender, 1)])
    write_rows("library-versions", figure_rows(repetitive, kinds, [SIZE, *PLOTTED]))
    plot()


def run_small(bench: Bench) -> None:
    """The smallest kinds, beside the default profile."""
    prepare(bench)
    kinds = [*SMALLEST, "default"]
    results = medians([measure_few(bench, corpus, kinds) for corpus in CORPORA])
    columns = [SIZE, *WORKLOADS]
    write_rows("library", figure_rows(results, SMALLEST, columns))
    rows = [ratio_row(results, "small", other, NAMES[other], columns) for other in ["default", "rrr32"]]
    write_table("library-small", ["", *(column.heading.split(" (")[0] for column in columns)], rows)
    repetitive = medians([measure_few(bench, VERSIONS, kinds)])
    write_rows("library-versions", figure_rows(repetitive, SMALLEST, [SIZE, *PLOTTED]))
    plot()


def prepare(bench: Bench) -> None:
    flags = "-O3 -march=native -DNDEBUG -std=c++14"
    bench.shell(f"g++ {flags} {ROOT}/benches/sdsl_peer.cpp -o sdsl_peer -lsdsl -ldivsufsort -ldivsufsort64")
    bench.shell(f"cargo build --release --locked --manifest-path {ROOT}/benches/contenders/Cargo.toml")
    versions = bench.corpus("releases").read_bytes().replace(b"\0", b"")
    (bench.work / VERSIONS).write_bytes(versions[:VERSIONS_LEN])


def medians(by_corpus: list[Results]) -> Results:
    """A value for each corpus, from those for each of its rounds."""
    results: Results = {}
    for rounds in by_corpus:
        for kind, values in rounds.items():
            for key, samples in values.items():
                results.setdefault(kind, {}).setdefault(key, []).append(median(samples))
    return results


def measure(bench: Bench, corpus: str, released_contender: Path, rounds: int) -> Results:
    """A value for each round. The kinds take turns, so that drift hits all alike."""
    prepare_folders(bench, corpus)
    commands = {kind: command(kind, corpus, "work") for kind in KINDS if kind not in SLOW}
    for profile, kind in RELEASED.items():
        commands[kind] = f"RAYON_NUM_THREADS=1 {released_contender} {corpus} {corpus}.released {profile}"

    samples: Results = {}
    for number in range(rounds):
        if number < BUILD_ROUNDS:
            for profile in OURS:
                bench.shell(f"rm -f {corpus}.work/{profile}.index {corpus}.released/{profile}.index")
        for kind in REPEATED:
            record(bench, commands[kind], samples.setdefault(kind, {}))
    for kind in commands:
        if kind not in REPEATED:
            record(bench, commands[kind], samples.setdefault(kind, {}))
    check_answers(corpus, samples)

    return measure_few(bench, corpus, ["fm32", "fast"]) | samples


def measure_few(bench: Bench, corpus: str, kinds: Sequence[str]) -> Results:
    """One round with few patterns. The first kind is one of sdsl's, which draws them."""
    bench.corpus(corpus)
    bench.shell(f"mkdir -p {corpus}.few && rm -f {corpus}.few/*.index")
    samples: Results = {}
    for kind in kinds:
        record(bench, f"FEWER={FEWER} {command(kind, corpus, 'few')}", samples.setdefault(kind, {}))
    check_answers(corpus, samples)
    return samples


def prepare_folders(bench: Bench, corpus: str) -> None:
    """Each folder holds patterns, and the indexes of the kinds that run there."""
    bench.corpus(corpus)
    bench.shell(f"mkdir -p {corpus}.work {corpus}.released")
    # The first sdsl run draws the patterns. sdsl's indexes are kept, and the others are built anew.
    bench.shell(f"rm -f {corpus}.work/*.index")
    if not (bench.work / f"{corpus}.work/count20.pat").exists():
        bench.shell(command("fm8", corpus, "work"))
    bench.shell(f"cp {corpus}.work/*.pat {corpus}.released")


def command(kind: str, corpus: str, folder: str) -> str:
    contender = f"RAYON_NUM_THREADS=1 {ROOT}/benches/contenders/target/release/lzindex-contenders"
    program = "./sdsl_peer" if kind in SDSL else contender
    return f"{program} {corpus} {corpus}.{folder} {kind}"


def record(bench: Bench, command: str, values: dict[str, list[float]]) -> None:
    """Runs a contender, which prints its kind and then `key=value` for each result."""
    _kind, *fields = bench.shell(command).decode().split()
    for field in fields:
        key, value = field.split("=")
        values.setdefault(key, []).append(float(value))


def check_answers(corpus: str, samples: Results) -> None:
    for key in next(iter(samples.values())):
        if key.endswith(("_occ", "_sum")):
            agree(f"{key} in {corpus}", (value for values in samples.values() for value in values[key]))


def write_summary(bench: Bench, results: Results) -> None:
    def ratio(numerator: str, denominator: str, key: str) -> float:
        return geometric_mean(results[numerator][key]) / geometric_mean(results[denominator][key])

    def against(peer: str, speed: float) -> str:
        if speed >= 1:
            return f"{speed:.1f} times {peer}'s speed"
        return f"{1 / speed:.1f} times {peer}'s time"

    def size_against_released(kind: str) -> str:
        if all(bench.same_bytes(f"{c}.work/{kind}.index", f"{c}.released/{kind}.index") for c in CORPORA):
            return "the same bytes"
        return f"{ratio(kind, RELEASED[kind], 'size'):.3f} times the size"

    sizes = ["Size / text"]
    sizes += [" / ".join(f"{size:.3f}" for size in results[kind]["size"]) for kind in OURS]
    sizes += [size_against_released(kind) for kind in OURS]
    rows = [sizes]
    for key, heading, _ in WORKLOADS:
        row = [heading.split(" (")[0]]
        row += [against("fm8", ratio("fm8", kind, key)) for kind in OURS]
        row += [f"{ratio(kind, RELEASED[kind], key):.2f} times the time" for kind in OURS]
        rows.append(row)
    builds = ["Build"]
    builds += [against("genedex", ratio(kind, "genedex", "build_mb_s")) for kind in OURS]
    builds += [f"{ratio(RELEASED[kind], kind, 'build_mb_s'):.2f} times the time" for kind in OURS]
    rows.append(builds)
    write_table("summary", ["", "default", "`--fast`", "default / released", "`--fast` / released"], rows)


def figure_rows(results: Results, kinds: Sequence[str], columns: Sequence[Column]) -> list[list[str]]:
    """A row for each kind. A cell has all the corpora."""

    def figures(kind: str, column: Column) -> str:
        values = results[kind].get(column.key, [])
        return " / ".join(figure(value / column.divisor) for value in values) or "-"

    return [[NAMES[kind], *(figures(kind, column) for column in columns)] for kind in kinds]


def ratio_row(
    results: Results, kind: str, other: str, other_name: str, columns: Sequence[Column]
) -> list[str]:
    row = [f"{NAMES[kind]} / {other_name}"]
    for column in columns:
        pairs = zip(results[kind][column.key], results[other][column.key], strict=True)
        row.append(" / ".join(released.ratio(own, others) for own, others in pairs))
    return row


def write_figures(table: str, results: Results, kinds: Sequence[str], columns: Sequence[Column]) -> None:
    """A row for each kind, then our figures as ratios to the released ones."""
    rows = figure_rows(results, kinds, columns)
    rows += [ratio_row(results, kind, RELEASED[kind], "released", columns) for kind in OURS]
    write_rows(table, rows)


def plot() -> None:
    """Drawn from the page's tables, so that a run of some kinds keeps the points of the others."""
    plt.rcParams.update({"svg.hashsalt": "lzindex", "svg.fonttype": "none"})
    chart = plt.figure(figsize=(12, 7.6), layout="constrained")
    rows = {
        "English, source code, DNA and XML": "library",
        "60 MB of one library's releases": "library-versions",
    }
    grid = chart.add_gridspec(len(rows), 1)
    for number, (title, table) in enumerate(rows.items()):
        row = chart.add_subfigure(grid[number])
        row.suptitle(title, fontweight="bold")
        row.supylabel("time: lower is better")
        for panel, column in zip(row.subplots(1, 3), PLOTTED, strict=True):
            plot_panel(panel, table, column)
    handles, labels = chart.axes[0].get_legend_handles_labels()
    chart.legend(handles, labels, loc="outside lower center", ncols=len(KINDS), frameon=False)
    chart.savefig(ROOT / "docs/size-and-speed.svg", metadata={"Date": None, "Creator": None})


def plot_panel(panel: Axes, table: str, column: Column) -> None:
    def mean(cell: str) -> float:
        return geometric_mean(float(value.replace(",", "")) for value in cell.split(" / "))

    headings, *rows = read_table(table)
    cells = {row[0]: dict(zip(headings, row, strict=True)) for row in rows}
    for kind in KINDS:
        own = cells.get(NAMES[kind], {})
        if own.get(column.heading, "-") != "-":
            point = mean(own[SIZE.heading]), mean(own[column.heading])
            panel.scatter(*point, color=COLORS[kind], marker=MARKERS[kind], label=NAMES[kind])
    panel.set(title=column.heading, xlabel="index size / text size", yscale="log", xlim=(-0.1, 2.6))
    panel.margins(y=0.2)
    panel.yaxis.set_major_locator(LogLocator(subs=(1,)))
    panel.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    panel.yaxis.set_minor_formatter(NullFormatter())
