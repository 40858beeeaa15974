"""The small profile, against the default one, gzip, ripgrep and other ways to keep text searchable."""

import json
import shutil
import sys
from typing import NamedTuple

from disk import bytes_read, size_of
from harness import LZINDEX, Bench, agree, figure, write_table
from questions import MOTIF_LEN
from tree import (
    CSEARCH,
    LITERALS,
    RIPGREP,
    SCANS,
    SEARCHES,
    Search,
    Version,
    count_lines,
    make_csearch_index,
    make_zstd_archive,
    milliseconds,
    time_scan,
)

CORPORA = ["linux", "sources", "english", "xml", "dna", "django", "releases", "snippet"]
LOGS = ["build.log", "strace.log", "web.log"]
# A third of the tree, which is enough to keep two threads busy.
PART_OF_TREE = "linux/drivers/gpu"
RARE_WORDS = ["tcp_rcv_established", "ext4_es_insert_extent"]
SHORT_WORDS = ["ERR_SYS", "vfs_read", "oom_kill", "EDEADLK"]
SELECTIVE = [*(Search("", "-F", word) for word in RARE_WORDS + LITERALS + SHORT_WORDS), *SEARCHES]
UNLUCKY = ["zq", "xyz", "0x1f", "ERR_", "the the", "int int", "0x00000000000", "static struct device"]
PEER_WORDS = [RARE_WORDS[0], *LITERALS, "return"]
# Each is shorter than a gram, so it takes a scan, and is in every segment but seldom.
SCANNED = {"linux": "J", "dna": "CTAG"}
SHORT_RUNS = 20
LONG_RUNS = 3


class Peer(NamedTuple):
    name: str
    # The files that it needs.
    kept: str
    # Prints the lines that hold the word in place of `{}`.
    search: str


def profiles(stem: str) -> list[Version]:
    """The small profile, and the default one."""
    return [Version(LZINDEX, f"{stem}.small.lzi", "--small"), Version(LZINDEX, f"{stem}.lzi")]


def indexed(bench: Bench, corpus: str) -> list[Version]:
    """Builds only the indexes that are missing, or older than the command."""
    bench.corpus(corpus)
    versions = profiles(corpus)
    # ripgrep searches the tree's compressed files as they are.
    source = "--raw linux" if corpus == "linux" else corpus
    for version in versions:
        index = bench.work / version.index_file
        if not index.exists() or index.stat().st_mtime < LZINDEX.stat().st_mtime:
            bench.shell(version.build(source=source))
    return versions


def text_bytes(bench: Bench, version: Version) -> int:
    return int(json.loads(bench.shell(f"{LZINDEX} info --json {version.index_file}"))["text_bytes"])


def run_sizes(bench: Bench) -> None:
    rows = []
    for corpus in CORPORA + LOGS:
        versions = indexed(bench, corpus)
        agree(f"the text of {corpus}", (bench.shell(f"{version.extract()} | cksum") for version in versions))
        text = text_bytes(bench, versions[0])
        small, default = (size_of(bench, version) for version in versions)
        gzip = gzip_bytes(bench, corpus, versions[0])
        shares = [f"{size / text:.3f}" for size in (small, default, gzip)]
        rows.append([corpus, figure(text / 1e6), *shares, f"{small / gzip:.2f}"])
    heading = ["Size / text", "Text (MB)", "`--small`", "Default", "`gzip -6`", "`--small` / gzip"]
    write_table("small-sizes", heading, rows)


def gzip_bytes(bench: Bench, corpus: str, version: Version) -> int:
    """Kept from run to run, since gzip takes longer than all the builds."""
    kept = bench.work / f"{corpus}.gzip-size"
    if not kept.exists():
        kept.write_bytes(bench.shell(f"{version.extract()} | gzip -6 | wc -c"))
    return int(kept.read_text())


def run_build(bench: Bench) -> None:
    bench.corpus("linux")
    bench.shell("find linux -type f -exec cat {} + >/dev/null")
    rows = []
    for stem, folder in [("part", PART_OF_TREE), ("linux", "linux")]:
        versions = profiles(stem)
        small, default = (bench.once(version.build(source=f"--raw {folder}")) for version in versions)
        megabytes = text_bytes(bench, versions[0]) / 1e6
        name = f"Build `{folder}`, {megabytes:,.0f} MB"
        rows.append(compared(f"{name} (MB/s)", megabytes / small.seconds, megabytes / default.seconds))
        rows.append(compared("Its peak memory (MB)", small.peak_mb, default.peak_mb))
    for name, flags in [("one thread", "-j1"), ("all cores", "")]:
        times = bench.medians([version.extract(flags) for version in versions], runs=2)
        rows.append(compared(f"Extract everything, {name} (MB/s)", *(megabytes / time for time in times)))
    write_table("small-build", ["", "`--small`", "Default", "`--small` / default"], rows)


def compared(name: str, small: float, default: float) -> list[str]:
    return [name, figure(small), figure(default), f"{small / default:.2f}"]


def run_queries(bench: Bench) -> None:
    versions = indexed(bench, "linux")
    for version in versions:
        bench.shell(version.rewrite())
    rows = []
    for search in SELECTIVE:
        queries = [version.query(f"-n {search.flag}", search.pattern) for version in versions]
        ripgrep = f"{RIPGREP} {search.ripgrep_flags} '{search.pattern}' linux"
        lines = count_lines(bench, [*queries, ripgrep])
        times = bench.medians(queries, runs=SHORT_RUNS) + bench.medians([ripgrep], runs=LONG_RUNS)
        rows.append([search.cell(), f"{lines:,}", *map(milliseconds, times), figure(times[-1] / times[0])])
    heading = ["`query -n`", "Lines", "`--small` (ms)", "Default (ms)", "ripgrep (ms)"]
    write_table("small-query", [*heading, "Times ripgrep's speed"], rows)


def run_cold(bench: Bench) -> None:
    versions = indexed(bench, "linux")
    rows = []
    for word in RARE_WORDS + LITERALS:
        queries = [version.query("-n", word) for version in versions]
        count_lines(bench, queries)
        times = bench.medians(queries, runs=5, prepare=[version.evict() for version in versions])
        row = [f"`{word}`", *map(milliseconds, times)]
        for version, query in zip(versions, queries, strict=True):
            read = bytes_read(bench, version, query)
            row.append(f"{figure(read / 1e6)} ({read / size_of(bench, version):.1%})")
        rows.append(row)
    heading = ["`query -n`", "`--small` (ms)", "Default (ms)", "`--small` reads (MB)", "Default reads (MB)"]
    write_table("small-cold", heading, rows)


def run_scans(bench: Bench) -> None:
    small = indexed(bench, "linux")[0]
    bench.shell(small.rewrite())
    rows = []
    for search in SCANS:
        lines, times = time_scan(bench, [small], search, runs=2)
        rows.append([search.cell(), f"{lines:,}", *map(milliseconds, times), f"{times[0] / times[1]:.2f}"])
    heading = ["`query -a`", "Lines", "`--small` (ms)", "ripgrep (ms)", "Time / ripgrep"]
    write_table("small-scans", heading, rows)


def scan(bench: Bench, version: Version, corpus: str) -> str:
    """A command that reads all the text, and does next to nothing with it."""
    plan = bench.shell(version.query("-ac --explain", SCANNED[corpus]) + " 2>&1 >/dev/null")
    if b": scan" not in plan or b": index" in plan:
        raise SystemExit(f"a search of {corpus} for {SCANNED[corpus]} is no scan:\n{plan.decode()}")
    return f"{LZINDEX} count {version.index_file} {SCANNED[corpus]}"


def run_unlucky(bench: Bench) -> None:
    versions = indexed(bench, "linux")
    bench.shell(versions[0].rewrite())
    queries = []
    for pattern in UNLUCKY:
        both = [version.query("-ac", pattern) for version in versions]
        count_lines(bench, both)
        queries.append(both[0])
    *times, scanning = bench.medians([*queries, scan(bench, versions[0], "linux")], runs=LONG_RUNS)
    names = [*(f"`{pattern}`" for pattern in UNLUCKY), "The scan"]
    rows = []
    for name, seconds in zip(names, [*times, scanning], strict=True):
        rows.append([name, milliseconds(seconds), f"{seconds / scanning:.2f}"])
    write_table("small-unlucky", ["`query -ac`", "`--small` (ms)", "Time / scan"], rows)


def run_motif(bench: Bench) -> None:
    versions = indexed(bench, "dna")
    text = bench.corpus("dna").read_bytes()
    scanning = scan(bench, versions[0], "dna")
    rows = []
    for quarter in (1, 2, 3):
        motif = text[quarter * len(text) // 4 :][:MOTIF_LEN].decode()
        searches = [f"{LZINDEX} locate --both-strands --bed {each.index_file} {motif}" for each in versions]
        hits = count_lines(bench, searches)
        times = bench.medians(searches, runs=SHORT_RUNS) + bench.medians([scanning])
        rows.append([f"`{motif}`", str(hits), *map(milliseconds, times), figure(times[-1] / times[0])])
    heading = ["Motif", "Hits", "`--small` (ms)", "Default (ms)", "Scan (ms)", "Times the scan's speed"]
    write_table("small-motif", heading, rows)


def run_peers(bench: Bench) -> None:
    small = indexed(bench, "linux")[0]
    bench.shell(small.rewrite())
    make_zstd_archive(bench)
    make_csearch_index(bench)
    unzipping = "sh -c 'zstd -dc linux.tar.zst | rg --no-config -anF {}'"
    peers = [
        Peer("lzindex `--small`", small.index_file, f"{LZINDEX} query -an {small.index_file} {{}}"),
        Peer(r"`zstd -dc \| rg`", "linux.tar.zst", unzipping),
        Peer("csearch", "linux linux.csearch", f"{CSEARCH} csearch -n {{}}"),
    ]
    missing = []
    if make_ugrep_index(bench):
        peers.append(Peer("ugrep", "linux.ugrep", "ugrep --index -r --hidden -anUF {} linux.ugrep"))
    else:
        print("ugrep is left out: it or ugrep-indexer is not on the PATH", file=sys.stderr)
        missing.append(["ugrep", "not installed", *("" for _ in PEER_WORDS)])

    text = text_bytes(bench, small)
    rows = [[peer.name, f"{files_bytes(bench, peer.kept) / text:.3f}"] for peer in peers]
    for word in PEER_WORDS:
        commands = [peer.search.format(word) for peer in peers]
        expected = count_lines(bench, [commands[0], f"{RIPGREP} -aF {word} linux"])
        for row, command in zip(rows, commands, strict=True):
            lines = int(bench.shell(f"{command} | wc -l"))
            remark = "" if lines == expected else f" ({lines:,} of {expected:,} lines)"
            row.append(milliseconds(bench.medians([command], runs=LONG_RUNS)[0]) + remark)
    write_table(
        "small-peers", ["", "Size / text", *(f"`{word}` (ms)" for word in PEER_WORDS)], rows + missing
    )


def make_ugrep_index(bench: Bench) -> bool:
    """False if ugrep is not installed."""
    if not (shutil.which("ugrep") and shutil.which("ugrep-indexer")):
        return False
    if not (bench.work / "linux.ugrep").exists():
        # The indexer puts a file in each folder, so it gets a tree of its own, made of hard links.
        bench.shell("rm -rf ugrep.part && cp -al linux ugrep.part && ugrep-indexer -q --hidden ugrep.part")
        (bench.work / "ugrep.part").rename(bench.work / "linux.ugrep")
    return True


def files_bytes(bench: Bench, paths: str) -> int:
    return sum(map(int, bench.shell(f"find {paths} -type f -printf '%s\\n'").split()))
