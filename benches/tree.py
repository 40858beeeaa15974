"""The command on the Linux source tree, against ripgrep, csearch and xz."""

import shlex

from harness import LZINDEX, Bench, agree, figure, write_table

BUILD = f"{LZINDEX} build -q --raw -o linux.lzi linux 2>/dev/null"
RIPGREP = "rg --no-config -uuu -n"
CSEARCH = "env CSEARCHINDEX=linux.csearch"
LITERALS = ["PM_RESUME", "kmalloc_array", "copy_from_user"]
PATTERNS = [
    ("-i", "-F -i", "pm_resume"),
    ("-E", "", r"[A-Z]+_RESUME\b"),
    ("-E", "", "ERR_SYS|PME_TURN_OFF|LINK_REQ_RST|CFG_BME_EVT"),
]
NO_LITERALS = r"\w{5}\s+\w{5}\s+\w{5}\s+\w{5}\s+\w{5}"
EVICT = "dd if=linux.lzi iflag=nocache count=0 status=none"


def run_build(bench: Bench) -> None:
    bench.corpus("linux")
    bench.shell("find linux -type f -exec cat {} + >/dev/null")
    one, two = (bench.once(f"{BUILD} -j{threads}") for threads in (1, 2))
    if not (bench.work / "linux.xz").exists():
        bench.shell(f"{LZINDEX} extract linux.lzi | xz -T0 -1 >linux.xz")
    extracts = [f"{LZINDEX} extract -j1 linux.lzi", f"{LZINDEX} extract linux.lzi", "xz -dc linux.xz"]
    # xz must give what the files hold, and so must the index.
    files = "rg --no-config -uuu --files --sort path -0 linux | xargs -0 cat"
    agree("the tree's text", (bench.shell(f"{command} | cksum") for command in [files, *extracts[1:]]))
    single, parallel, xz = bench.medians(extracts, runs=2)
    size = (bench.work / "linux.lzi").stat().st_size / 1e6
    rows = [
        ["Build, one thread", figure(one.seconds), f"{one.peak_mb:,.0f} MB of memory; {size:,.0f} MB index"],
        [
            "Build, two threads",
            figure(two.seconds),
            f"{two.peak_mb:,.0f} MB of memory; {one.seconds / two.seconds:.2f} times one thread's speed",
        ],
        ["Extract everything, one thread", figure(single), f"{xz / single:.1f} times the speed of `xz -d`"],
        [
            "Extract everything, all cores",
            figure(parallel),
            f"{xz / parallel:.1f} times the speed of `xz -d`",
        ],
        ["`xz -d`", figure(xz), ""],
    ]
    write_table("tree-build", ["", "Seconds", ""], rows)


def count_lines(bench: Bench, ours: str, theirs: str) -> int:
    """The number of lines that both commands print, in any order."""
    outputs = [sorted(bench.shell(command).split(b"\n")) for command in (ours, theirs)]
    agree(ours, outputs)
    return len(outputs[0]) - 1


def index_tree(bench: Bench) -> None:
    bench.corpus("linux")
    if not (bench.work / "linux.lzi").exists():
        bench.shell(BUILD)


def run_queries(bench: Bench) -> None:
    index_tree(bench)
    if not (bench.work / "linux.csearch").exists():
        bench.shell(f"{CSEARCH} cindex linux 2>/dev/null")
    rows = []
    for literal in LITERALS:
        ours, ripgrep = f"{LZINDEX} query -n linux.lzi {literal}", f"{RIPGREP} -F {literal} linux"
        csearch = f"{CSEARCH} csearch -n {literal}"
        lines = count_lines(bench, ours, ripgrep)
        # csearch leaves out hidden files and those with very long lines.
        csearch_lines = bench.shell(csearch).count(b"\n")
        (cold,) = bench.medians([ours], runs=3, prepare=EVICT)
        bench.shell("cat linux.lzi >/dev/null")
        times = bench.medians([ours, ripgrep, csearch])
        our_ms, ripgrep_ms, csearch_ms = (figure(1000 * seconds) for seconds in times)
        csearch_ms += f" ({csearch_lines:,} lines)" if csearch_lines != lines else ""
        faster = figure(times[1] / times[0])
        rows.append(
            [f"`{literal}`", f"{lines:,}", our_ms, ripgrep_ms, faster, csearch_ms, figure(1000 * cold)]
        )
    heading = ["lzindex (ms)", "ripgrep (ms)", "Times faster", "csearch (ms)", "lzindex, cold (ms)"]
    write_table("tree-query", ["`query -n`", "Lines", *heading], rows)


def run_patterns(bench: Bench) -> None:
    def row(flag: str, pattern: str, lines: int, peer: str, times: list[float]) -> list[str]:
        shown = f"`{flag} '{pattern}'`".replace("|", r"\|")
        milliseconds = [figure(1000 * seconds) for seconds in times]
        return [shown, f"{lines:,}", milliseconds[0], peer, milliseconds[1], figure(times[1] / times[0])]

    index_tree(bench)
    rows = []
    for flag, ripgrep_flags, pattern in PATTERNS:
        ours = f"{LZINDEX} query -n {flag} linux.lzi '{pattern}'"
        ripgrep = f"{RIPGREP} {ripgrep_flags} '{pattern}' linux"
        lines = count_lines(bench, ours, ripgrep)
        rows.append(row(flag, pattern, lines, "ripgrep", bench.medians([ours, ripgrep], runs=5)))

    if not (bench.work / "linux.tar.zst").exists():
        bench.shell("tar -c linux/ | zstd -T0 >linux.tar.zst")
    ours = f"{LZINDEX} query -an -E linux.lzi '{NO_LITERALS}'"
    lines = count_lines(bench, ours, f"{RIPGREP} -a -E none '{NO_LITERALS}' linux")
    unzipping = f"zstd -dc linux.tar.zst | rg --no-config -an '{NO_LITERALS}'"
    times = bench.medians([ours, f"sh -c {shlex.quote(unzipping)}"], runs=3)
    rows.append(row("-E", NO_LITERALS, lines, r"`zstd -dc \| rg`", times))
    write_table(
        "tree-patterns", ["`query -n`", "Lines", "lzindex (ms)", "Peer", "Peer (ms)", "Times faster"], rows
    )
