"""Collections of versions, against the released commit, which has no copies, and ripgrep."""

import json
import random
import shlex
from pathlib import Path
from statistics import median
from typing import NamedTuple

import released
from harness import LZINDEX, ROOT, Bench, agree, figure, write_table
from library import Column, record
from tree import NO_LITERALS, RIPGREP, Search, milliseconds

CORPORA = ["django", "releases"]
ROUNDS = 3
QUERY_RUNS = 5
RANDOM_LEN = 50_000_000
RANDOM_SEED = 1

WORKLOADS = [
    Column("locate10_ns", "Locate, 10 bytes (ns an occurrence)"),
    Column("locate20_ns", "Locate, 20 bytes (ns an occurrence)"),
    Column("locate100_ns", "Locate, 100 bytes (ns an occurrence)"),
    Column("count20_ns", "Count, 20 bytes (µs)", 1000),
    Column("extract100_ns", "Extract 100 bytes (µs)", 1000),
]
SEARCHES = [
    Search("", "-F", "get_random_secret_key"),
    Search("", "-F", "self"),
    Search("-i", "-F -i", "csrf_token"),
    Search("-E", "", r"class \w+Middleware\b"),
    Search("-a -E", "-a -E none", NO_LITERALS),
]


class Version(NamedTuple):
    """An `lzindex` command, with its own index of each corpus."""

    program: Path
    suffix: str

    def index_file(self, stem: str) -> str:
        return f"{stem}.{self.suffix}"

    def build(self, stem: str, arguments: str) -> str:
        return f"{self.program} build -q -o {self.index_file(stem)} {arguments}"


TODAY = Version(LZINDEX, "lzi")


def both_versions(bench: Bench) -> list[Version]:
    """Today's, and the released one."""
    return [TODAY, Version(released.build_command(bench), "released.lzi")]


def run(bench: Bench) -> None:
    run_build(bench)
    run_library(bench)
    run_queries(bench)


def run_build(bench: Bench) -> None:
    versions = both_versions(bench)
    rows = [build_row(bench, versions, corpus) for corpus in CORPORA]
    rows += [growth_row(bench, versions), random_row(bench, versions)]
    heading = ["", "lzindex", "Released", "Build (s)", "Time / released"]
    write_table("repetitive-build", heading, rows)


def build_row(bench: Bench, versions: list[Version], corpus: str) -> list[str]:
    bench.corpus(corpus)
    seconds, old_seconds = bench.medians([version.build(corpus, corpus) for version in versions], runs=ROUNDS)
    check_text(bench, versions, corpus)
    sizes = [size_over_text(bench, version, corpus) for version in versions]
    return [f"Size / text: {corpus}", *sizes, figure(seconds), released.ratio(seconds, old_seconds)]


def growth_row(bench: Bench, versions: list[Version]) -> list[str]:
    bench.corpus("django")
    growths = []
    for version in versions:
        index = bench.work / version.index_file("grown")
        bench.shell(version.build("grown", "django/4.2"))
        before = index.stat().st_size
        bench.shell(f"{version.program} add -q {index.name} django/4.2.1")
        growths.append(f"{index.stat().st_size / before - 1:.1%}")
    check_text(bench, versions, "grown")
    return ["Growth of an index of Django 4.2 by `add` of 4.2.1", *growths, "", ""]


def random_row(bench: Bench, versions: list[Version]) -> list[str]:
    (bench.work / "random").write_bytes(random.Random(RANDOM_SEED).randbytes(RANDOM_LEN))
    for version in versions:
        bench.shell(version.build("random", "random"))
    check_text(bench, versions, "random")
    sizes = [size_over_text(bench, version, "random") for version in versions]
    return [f"Size / text: {RANDOM_LEN / 1e6:.0f} MB of random bytes", *sizes, "", ""]


def check_text(bench: Bench, versions: list[Version], stem: str) -> None:
    commands = [f"{version.program} extract {version.index_file(stem)} | cksum" for version in versions]
    agree(f"the text of {stem}", (bench.shell(command) for command in commands))


def size_over_text(bench: Bench, version: Version, stem: str) -> str:
    totals = json.loads(bench.shell(f"{version.program} info --json {version.index_file(stem)}"))
    return f"{totals['index_bytes'] / totals['text_bytes']:.3f}"


def run_library(bench: Bench) -> None:
    package = ROOT / "benches/contenders"
    programs = [
        released.cargo_build(bench, package, "on_index"),
        released.build_contender(bench).with_name("on_index"),
    ]
    versions = both_versions(bench)
    rows = []
    for corpus in CORPORA:
        bench.corpus(corpus)
        today, old = versions
        # The released code never changes, so only its index may be kept from an earlier run.
        bench.shell(today.build(corpus, corpus))
        if not (bench.work / old.index_file(corpus)).exists():
            bench.shell(old.build(corpus, corpus))
        commands = [
            f"RAYON_NUM_THREADS=1 {program} {version.index_file(corpus)}"
            for program, version in zip(programs, versions, strict=True)
        ]
        rows += library_rows(bench, corpus, commands)
    write_table("repetitive-library", ["Corpus", *(column.heading for column in WORKLOADS)], rows)


def library_rows(bench: Bench, corpus: str, commands: list[str]) -> list[list[str]]:
    """`commands` are today's and the released one. They take turns, so that drift hits both alike."""
    today: dict[str, list[float]] = {}
    old: dict[str, list[float]] = {}
    for _ in range(ROUNDS):
        for command, samples in zip(commands, (today, old), strict=True):
            record(bench, command, samples)
    for key in today:
        if key.endswith(("_occ", "_sum")):
            agree(f"{key} in {corpus}", today[key] + old[key])

    figures = [figure(median(today[column.key]) / column.divisor) for column in WORKLOADS]
    ratios = [released.ratio(median(today[column.key]), median(old[column.key])) for column in WORKLOADS]
    return [[corpus, *figures], [f"{corpus}, time / released", *ratios]]


def run_queries(bench: Bench) -> None:
    bench.corpus("django")
    # Each release has a gzip file, which ripgrep searches as it is.
    bench.shell(TODAY.build("django.raw", "--raw django"))
    heading = ["`query -n`", "Lines", "lzindex (ms)", "ripgrep (ms)", "Times faster"]
    write_table("repetitive-query", heading, [query_row(bench, search) for search in SEARCHES])


def query_row(bench: Bench, search: Search) -> list[str]:
    pattern = shlex.quote(search.pattern)
    commands = [
        f"{TODAY.program} query -n {search.flag} {TODAY.index_file('django.raw')} {pattern}",
        f"{RIPGREP} {search.ripgrep_flags} {pattern} django",
    ]
    counts = [bench.shell(command).count(b"\n") for command in commands]
    agree(commands[0], counts)
    seconds, ripgrep_seconds = bench.medians(commands, runs=QUERY_RUNS)
    arguments = f"{search.flag} {pattern}".strip()
    return [
        f"`{arguments}`",
        f"{counts[0]:,}",
        milliseconds(seconds),
        milliseconds(ripgrep_seconds),
        figure(ripgrep_seconds / seconds),
    ]
