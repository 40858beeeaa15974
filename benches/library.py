"""The library against sdsl-lite and genedex: one thread, one pattern at a time."""

from statistics import geometric_mean, median

import matplotlib.pyplot as plt
from harness import ROOT, Bench, agree, figure, write_table
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

CORPORA = ["english", "sources", "dna", "xml"]
OURS = ["default", "fast"]
SDSL = ["fm8", "fm4", "fm32", "rrr32"]
KINDS = [*OURS, *SDSL, "genedex"]
# No headline figure rests on the others.
REPEATED = [*OURS, "fm8", "genedex"]
# These would take minutes for each corpus, so they get the first tenth of each list of patterns.
SLOW = ["fm32", "rrr32"]
PATTERN_LENGTHS = {"locate5": 5, "locate10": 10, "rare20": 20, "count20": 20}
ROUNDS = 7
NAMES = {"default": "lzindex", "fast": "lzindex --fast"} | {kind: f"sdsl {kind}" for kind in SDSL}
# Where a label would run into its neighbour's.
LABEL_PLACES = {"default": ((-6, -3), "right"), "fm32": ((0, 6), "center"), "fm8": ((0, -14), "center")}
# A result's key, its heading, and what to divide it by.
WORKLOADS = [
    ("locate5_ns", "Locate, 5 bytes (ns an occurrence)", 1),
    ("locate10_ns", "Locate, 10 bytes (ns an occurrence)", 1),
    ("extract100_ns", "Extract 100 bytes (µs)", 1000),
    ("rare20_ns", "A rare 20-byte pattern (µs)", 1000),
    ("count20_ns", "Count, 20 bytes (µs)", 1000),
]

# By kind, then key: a value for each corpus.
Results = dict[str, dict[str, list[float]]]


def run(bench: Bench) -> None:
    flags, libraries = "-O3 -march=native -DNDEBUG -std=c++14", "-lsdsl -ldivsufsort -ldivsufsort64"
    bench.shell(f"g++ {flags} {ROOT}/benches/sdsl_peer.cpp -o sdsl_peer {libraries}")
    bench.shell(f"cargo build --release --locked --manifest-path {ROOT}/benches/contenders/Cargo.toml")
    results: Results = {kind: {} for kind in KINDS}
    for corpus in CORPORA:
        for kind, values in measure(bench, corpus).items():
            for key, samples in values.items():
                results[kind].setdefault(key, []).append(median(samples))
    write_tables(results)
    plot(results)


def measure(bench: Bench, corpus: str) -> Results:
    """By kind, then key: a value for each round. The kinds take turns, so that drift hits all alike."""
    bench.corpus(corpus)
    # The first sdsl run draws the patterns. sdsl's indexes are kept, and the others are built anew.
    bench.shell(f"mkdir -p {corpus}.work && rm -f {corpus}.work/*.index")
    if not (bench.work / f"{corpus}.work/count20.pat").exists():
        bench.shell(f"./sdsl_peer {corpus} {corpus}.work fm8")
    short = bench.work / f"{corpus}.short"
    short.mkdir(exist_ok=True)
    for name, length in PATTERN_LENGTHS.items():
        patterns = (bench.work / f"{corpus}.work/{name}.pat").read_bytes()
        (short / f"{name}.pat").write_bytes(patterns[: (len(patterns) // length // 10 + 1) * length])
    quick = [kind for kind in KINDS if kind not in SLOW]
    samples = compete(bench, corpus, "work", quick + REPEATED * (ROUNDS - 1))
    bench.shell(f"ln -sf ../{corpus}.work/fast.index {short}")
    return compete(bench, corpus, "short", [*SLOW, "fast"]) | samples


def compete(bench: Bench, corpus: str, folder: str, kinds: list[str]) -> Results:
    """Runs each of `kinds` on the patterns in one folder, and checks that their answers agree."""
    samples: Results = {kind: {} for kind in kinds}
    for kind in kinds:
        ours = f"RAYON_NUM_THREADS=1 {ROOT}/benches/contenders/target/release/lzindex-contenders"
        output = bench.shell(f"{'./sdsl_peer' if kind in SDSL else ours} {corpus} {corpus}.{folder} {kind}")
        for key, value in (field.split("=") for field in output.decode().split()[1:]):
            samples[kind].setdefault(key, []).append(float(value))
    for key in (key for key in samples["fast"] if key.endswith(("_occ", "_sum"))):
        agree(f"{key} in {corpus}", (value for kind in kinds for value in samples[kind][key]))
    return samples


def write_tables(results: Results) -> None:
    def cell(kind: str, key: str, unit: int = 1) -> str:
        return " / ".join(figure(value / unit) for value in results[kind].get(key, [])) or "-"

    def ratio(numerator: str, denominator: str, key: str) -> float:
        return geometric_mean(results[numerator][key]) / geometric_mean(results[denominator][key])

    def against(peer: str, speed: float) -> str:
        return f"{speed:.1f} times {peer}'s speed" if speed >= 1 else f"{1 / speed:.1f} times {peer}'s time"

    sizes = [" / ".join(f"{size:.3f}" for size in results[kind]["size"]) for kind in OURS]
    summary = [["Size / text", *sizes]]
    for key, heading, _ in WORKLOADS:
        summary.append([heading.split(" (")[0], *(against("fm8", ratio("fm8", k, key)) for k in OURS)])
    summary.append(["Build", *(against("genedex", ratio(k, "genedex", "build_mb_s")) for k in OURS)])
    write_table("summary", ["", "default", "`--fast`"], summary)

    heading_row = ["Index", "Size / text", *(heading for _, heading, _ in WORKLOADS)]
    rows = [[NAMES.get(k, k), cell(k, "size"), *(cell(k, key, u) for key, _, u in WORKLOADS)] for k in KINDS]
    write_table("library", heading_row, rows)
    builds = [[NAMES.get(kind, kind), cell(kind, "build_mb_s")] for kind in [*OURS, "genedex"]]
    write_table("builds", ["Index", "Build (MB/s)"], builds)
    long_patterns = [
        [NAMES[kind], cell(kind, "long1000_ns", 1000), cell(kind, "long100000_ns", 1000)] for kind in OURS
    ]
    write_table("long", ["Index", "1,000 bytes (µs)", "100,000 bytes (µs)"], long_patterns)


def plot(results: Results) -> None:
    plt.rcParams.update({"svg.hashsalt": "lzindex", "svg.fonttype": "none"})
    chart, panels = plt.subplots(1, 3, figsize=(12, 3.8), layout="constrained")
    for panel, (key, heading, unit) in zip(panels, WORKLOADS[::2], strict=True):
        for kind in (kind for kind in KINDS if key in results[kind]):
            point = geometric_mean(results[kind]["size"]), geometric_mean(results[kind][key]) / unit
            panel.scatter(*point, color="tab:red" if kind in OURS else "tab:gray")
            shift, side = LABEL_PLACES.get(kind, ((6, -3), "left"))
            panel.annotate(NAMES.get(kind, kind), point, xytext=shift, textcoords="offset points", ha=side)
        panel.set(title=heading, xlabel="index size / text size", yscale="log", xlim=(0, 3))
        panel.margins(y=0.2)
        panel.yaxis.set_major_locator(LogLocator(subs=(1,) if unit == 1 else (1, 2, 5)))
        panel.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
        panel.yaxis.set_minor_formatter(NullFormatter())
    chart.supylabel("time: lower is better")
    chart.savefig(ROOT / "docs/size-and-speed.svg", metadata={"Date": None, "Creator": None})
