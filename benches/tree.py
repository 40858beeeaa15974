"""The command on the Linux source tree, against its released commit, ripgrep, csearch and xz."""

import shlex
from pathlib import Path
from typing import NamedTuple

import released
from harness import LZINDEX, Bench, Cost, agree, figure, write_table

RIPGREP = "rg --no-config -uuu -n"
CSEARCH = "env CSEARCHINDEX=linux.csearch"
LITERALS = ["PM_RESUME", "kmalloc_array", "copy_from_user"]
# Short queries take turns among themselves: after a peer's scan, the first would take twice as long.
SHORT_RUNS = 100
NO_LITERALS = r"\w{5}\s+\w{5}\s+\w{5}\s+\w{5}\s+\w{5}"


class Search(NamedTuple):
    flag: str
    ripgrep_flags: str
    pattern: str

    def cell(self) -> str:
        arguments = f"{self.flag} '{self.pattern}'".strip()
        return f"`{arguments}`".replace("|", r"\|")


SEARCHES = [
    Search("-i", "-F -i", "pm_resume"),
    Search("-E", "", r"[A-Z]+_RESUME\b"),
    Search("-E", "", "ERR_SYS|PME_TURN_OFF|LINK_REQ_RST|CFG_BME_EVT"),
]
# Patterns that are everywhere.
SCANS = [
    Search("-n", "-F -n", "return"),
    Search("-n", "-F -n", "struct"),
    Search("-nw", "-F -nw", "int"),
    Search("-nv", "-F -nv", "a"),
    Search("-n -E", "-n", NO_LITERALS),
    *(Search("-c", "-F -c", literal) for literal in ["static", "struct", "0x", "e"]),
    *(Search("-l", "-F -l", literal) for literal in ["00", "e"]),
]


class Version(NamedTuple):
    """An `lzindex` command, with its own index of the tree. The methods give command lines."""

    program: Path
    index_file: str
    profile_flag: str = ""

    def build(self, flags: str = "", source: str = "--raw linux") -> str:
        arguments = f"{self.profile_flag} {flags} -o {self.index_file} {source}"
        return f"{self.program} build -q {arguments} 2>/dev/null"

    def extract(self, flags: str = "") -> str:
        return f"{self.program} extract {flags} {self.index_file}"

    def query(self, flags: str, pattern: str) -> str:
        return f"{self.program} query {flags} {self.index_file} {shlex.quote(pattern)}"

    def rewrite(self) -> str:
        """Leaves the index in the page cache as a build would."""
        copy = f"{self.index_file}.copy"
        return (
            f"dd if={self.index_file} of={copy} bs=2M conv=fsync status=none && mv {copy} {self.index_file}"
        )

    def evict(self) -> str:
        """Drops the index from the page cache."""
        return f"dd if={self.index_file} iflag=nocache count=0 status=none"


def both_versions(bench: Bench) -> list[Version]:
    """Today's, and the released one."""
    return [Version(LZINDEX, "linux.lzi"), Version(released.build_command(bench), "linux.released.lzi")]


def indexed_versions(bench: Bench) -> list[Version]:
    bench.corpus("linux")
    versions = both_versions(bench)
    for version in versions:
        if not (bench.work / version.index_file).exists():
            bench.shell(version.build())
    return versions


def make_csearch_index(bench: Bench) -> None:
    if not (bench.work / "linux.csearch").exists():
        bench.shell(f"{CSEARCH} cindex linux 2>/dev/null")


def make_zstd_archive(bench: Bench) -> None:
    if not (bench.work / "linux.tar.zst").exists():
        bench.shell("tar -c linux/ | zstd -T0 >linux.tar.zst")


def run_build(bench: Bench) -> None:
    bench.corpus("linux")
    today, old = both_versions(bench)
    bench.shell("find linux -type f -exec cat {} + >/dev/null")
    rows = build_rows(bench, today, old) + extract_rows(bench, today, old)
    write_table("tree-build", ["", "Seconds", "Time / released", ""], rows)


def build_rows(bench: Bench, today: Version, old: Version) -> list[list[str]]:
    def row(name: str, cost: Cost, old_cost: Cost, remark: str) -> list[str]:
        time_ratio = released.ratio(cost.seconds, old_cost.seconds)
        memory_ratio = released.ratio(cost.peak_mb, old_cost.peak_mb)
        memory = f"{cost.peak_mb:,.0f} MB of memory ({memory_ratio} times the released)"
        return [name, figure(cost.seconds), time_ratio, f"{memory}; {remark}"]

    one_thread = bench.once(today.build("-j1"))
    old_one_thread = bench.once(old.build("-j1"))
    two_threads = bench.once(today.build("-j2"))
    old_two_threads = bench.once(old.build("-j2"))

    size = (bench.work / today.index_file).stat().st_size
    old_size = (bench.work / old.index_file).stat().st_size
    if bench.same_bytes(today.index_file, old.index_file):
        index = f"{size / 1e6:,.0f} MB index (the same bytes as the released)"
    else:
        index = f"{size / 1e6:,.0f} MB index ({size / old_size:.3f} times the released)"
    speedup = f"{one_thread.seconds / two_threads.seconds:.2f} times one thread's speed"
    return [
        row("Build, one thread", one_thread, old_one_thread, index),
        row("Build, two threads", two_threads, old_two_threads, speedup),
    ]


def extract_rows(bench: Bench, today: Version, old: Version) -> list[list[str]]:
    if not (bench.work / "linux.xz").exists():
        bench.shell(f"{today.extract()} | xz -T0 -1 >linux.xz")
    # xz must give what the files hold, and so must both indexes.
    files = "rg --no-config -uuu --files --sort path -0 linux | xargs -0 cat"
    unxz = "xz -dc linux.xz"
    texts = [files, unxz, today.extract(), old.extract()]
    agree("the tree's text", (bench.shell(f"{command} | cksum") for command in texts))

    commands = [today.extract("-j1"), old.extract("-j1"), today.extract(), old.extract(), unxz]
    single, old_single, parallel, old_parallel, xz = bench.medians(commands, runs=2)

    def row(name: str, seconds: float, old_seconds: float) -> list[str]:
        remark = f"{xz / seconds:.1f} times the speed of `xz -d`"
        return [name, figure(seconds), released.ratio(seconds, old_seconds), remark]

    return [
        row("Extract everything, one thread", single, old_single),
        row("Extract everything, all cores", parallel, old_parallel),
        ["`xz -d`", figure(xz), "", ""],
    ]


def run_queries(bench: Bench) -> None:
    versions = indexed_versions(bench)
    make_csearch_index(bench)
    heading = [
        "`query -n`",
        "Lines",
        "lzindex (ms)",
        "Time / released",
        "ripgrep (ms)",
        "Times faster",
        "csearch (ms)",
        "Read back (ms)",
        "Time / released",
    ]
    write_table("tree-query", heading, [query_row(bench, versions, literal) for literal in LITERALS])


def query_row(bench: Bench, versions: list[Version], literal: str) -> list[str]:
    queries = [version.query("-n", literal) for version in versions]
    ripgrep = f"{RIPGREP} -F {literal} linux"
    csearch = f"{CSEARCH} csearch -n {literal}"
    lines = count_lines(bench, [*queries, ripgrep])
    # csearch leaves out hidden files and those with very long lines.
    csearch_lines = bench.shell(csearch).count(b"\n")
    csearch_remark = "" if csearch_lines == lines else f" ({csearch_lines:,} lines)"

    for version in versions:
        bench.shell(version.rewrite())
    warm, old_warm = bench.medians(queries, runs=SHORT_RUNS)
    ripgrep_seconds, csearch_seconds = bench.medians([ripgrep, csearch])
    for version in versions:
        bench.shell(f"{version.evict()} && cat {version.index_file} >/dev/null")
    read_back, old_read_back = bench.medians(queries, runs=SHORT_RUNS)
    return [
        f"`{literal}`",
        f"{lines:,}",
        milliseconds(warm),
        released.ratio(warm, old_warm),
        milliseconds(ripgrep_seconds),
        figure(ripgrep_seconds / warm),
        milliseconds(csearch_seconds) + csearch_remark,
        milliseconds(read_back),
        released.ratio(read_back, old_read_back),
    ]


def run_patterns(bench: Bench) -> None:
    versions = indexed_versions(bench)
    rows = []
    for flag, ripgrep_flags, pattern in SEARCHES:
        queries = [version.query(f"-n {flag}", pattern) for version in versions]
        ripgrep = f"{RIPGREP} {ripgrep_flags} '{pattern}' linux"
        lines = count_lines(bench, [*queries, ripgrep])
        times = bench.medians(queries, runs=SHORT_RUNS) + bench.medians([ripgrep], runs=5)
        rows.append(pattern_row(f"{flag} '{pattern}'", lines, "ripgrep", times))

    make_zstd_archive(bench)
    queries = [version.query("-an -E", NO_LITERALS) for version in versions]
    lines = count_lines(bench, [*queries, f"{RIPGREP} -a -E none '{NO_LITERALS}' linux"])
    unzipping = f"zstd -dc linux.tar.zst | rg --no-config -an '{NO_LITERALS}'"
    times = bench.medians([*queries, f"sh -c {shlex.quote(unzipping)}"], runs=3)
    rows.append(pattern_row(f"-E '{NO_LITERALS}'", lines, r"`zstd -dc \| rg`", times))

    heading = ["`query -n`", "Lines", "lzindex (ms)", "Time / released", "Peer", "Peer (ms)", "Times faster"]
    write_table("tree-patterns", heading, rows)


def run_scans(bench: Bench) -> None:
    versions = indexed_versions(bench)
    rows = []
    for search in SCANS:
        lines, (seconds, *others) = time_scan(bench, versions, search, runs=3)
        ratios = [released.ratio(seconds, other) for other in others]
        rows.append([search.cell(), f"{lines:,}", milliseconds(seconds), *ratios])
    write_table(
        "tree-scans", ["`query -a`", "Lines", "lzindex (ms)", "Time / released", "Time / ripgrep"], rows
    )


def time_scan(bench: Bench, versions: list[Version], search: Search, runs: int) -> tuple[int, list[float]]:
    """The lines that are printed, and the seconds of each version and then of ripgrep."""
    commands = [version.query(f"-a {search.flag}", search.pattern) for version in versions]
    commands.append(f"rg --no-config -uuu -a -E none {search.ripgrep_flags} '{search.pattern}' linux")
    # The lines themselves can take gigabytes, and ripgrep's come in any order.
    sizes = [bench.shell(f"{command} | wc -lc").split() for command in commands]
    agree(commands[0], sizes)
    return int(sizes[0][0]), bench.medians(commands, runs=runs)


def pattern_row(arguments: str, lines: int, peer: str, times: list[float]) -> list[str]:
    seconds, old_seconds, peer_seconds = times
    return [
        f"`{arguments}`".replace("|", r"\|"),
        f"{lines:,}",
        milliseconds(seconds),
        released.ratio(seconds, old_seconds),
        peer,
        milliseconds(peer_seconds),
        figure(peer_seconds / seconds),
    ]


def count_lines(bench: Bench, commands: list[str]) -> int:
    """The number of lines that all the commands print, in any order."""
    outputs = [sorted(bench.shell(command).split(b"\n")) for command in commands]
    agree(commands[0], outputs)
    return len(outputs[0]) - 1


def milliseconds(seconds: float) -> str:
    return figure(1000 * seconds)
