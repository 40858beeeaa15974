"""What an update costs: of a small file, of nothing, and of a log that grows all day."""

import json
import shutil
from pathlib import Path
from time import perf_counter

import released
from harness import LZINDEX, ROOT, Bench, agree, figure, write_table

PROFILES = {"default": "--no-small", "small": "--small"}
ADDED_LEN = 1000
# Their text is a tenth of the tree's.
TENTH = "linux/fs linux/net linux/sound linux/kernel"
LOG_LEN = 30_000_000
UPDATES = 1440
GROWTH = 7000
# A rare string, and one that is in a twentieth of the lines.
LOG_QUERIES = ["/init/", ".orig HTTP"]


def written_bytes() -> int:
    """What this process and its finished children have passed to `write`, to any file."""
    fields = dict(line.split(": ") for line in Path("/proc/self/io").read_text().splitlines())
    return int(fields["wchar"])


def bytes_written_by(bench: Bench, command: str) -> int:
    before = written_bytes()
    bench.run(command)
    return written_bytes() - before


def run_add(bench: Bench) -> None:
    bench.corpus("linux")
    old = released.build_command(bench, released.LAST_RELEASE)
    bench.shell(f"{old} build -q --raw -o added.released.lzi linux")
    new_text = f"sh -c 'head -c {ADDED_LEN * 3 // 4} /dev/urandom | base64 >added.txt; sleep 0.05'"
    rows = []
    for profile, flag in PROFILES.items():
        bench.shell(f"{LZINDEX} build -q --raw {flag} -o added.lzi linux")
        bench.shell(f"{LZINDEX} build -q --raw {flag} -o added.tenth.lzi {TENTH}")
        adds = [f"{LZINDEX} add -q --raw {index} added.txt" for index in ["added.lzi", "added.tenth.lzi"]]
        whole, tenth = bench.medians(adds, runs=20, prepare=[new_text] * 2)
        [before] = bench.medians([f"{old} add -q --raw added.released.lzi added.txt"], 3, [new_text])
        bench.shell(new_text)
        written = bytes_written_by(bench, adds[0])

        bench.shell(f"{LZINDEX} update -q added.lzi")
        idle = f"{LZINDEX} update -q added.lzi"
        update, find = bench.medians([idle, "find linux -printf '%s %T@ %C@'"], runs=20)
        agree("what an idle update writes", [0, bytes_written_by(bench, idle)])
        cells = [1000 * whole, before / whole, whole / tenth, written / 1000, 1000 * update, update / find]
        rows.append([profile, *map(figure, cells)])
    bench.shell("rm added.*")
    heading = [
        "Profile",
        "`add` (ms)",
        "Times as fast as 5cec37d",
        "/ in a tenth of the tree",
        "Written (kB)",
    ]
    write_table("updates-add", [*heading, "Idle `update` (ms)", "/ `find`"], rows)


def run_log(bench: Bench) -> None:
    day = bench.work / "web.day"
    if not day.exists():
        day.write_bytes(bench.corpus("web.log").read_bytes() + bench.shell(f"{ROOT}/benches/logs web"))
    rows = [[profile, *follow(bench, day.read_bytes(), flag)] for profile, flag in PROFILES.items()]
    heading = ["Profile", "Mean update (ms)", "Written (MB)", "Size", "Greatest size", "Segments"]
    write_table("updates-log", [*heading, "Rare string", "Frequent string"], rows)


def follow(bench: Bench, text: bytes, flag: str) -> list[str]:
    """Sizes and query times are over those of a new index of the whole log."""
    folder = bench.work / "followed"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    agree("the length of the log", [True, len(text) >= LOG_LEN + UPDATES * GROWTH])
    (folder / "app.log").write_bytes(text[:LOG_LEN])
    bench.shell(f"{LZINDEX} build -q --logs {flag} -o followed.lzi followed")
    seconds = 0.0
    written = 0
    sizes = []
    for start in range(LOG_LEN, LOG_LEN + UPDATES * GROWTH, GROWTH):
        with (folder / "app.log").open("ab") as log:
            log.write(text[start : start + GROWTH])
        started = perf_counter()
        written += bytes_written_by(bench, f"{LZINDEX} update -q followed.lzi")
        seconds += perf_counter() - started
        sizes.append((bench.work / "followed.lzi").stat().st_size)

    bench.shell(f"{LZINDEX} build -q --logs {flag} -o fresh.lzi followed")
    bench.shell(f"{LZINDEX} verify followed.lzi")
    fresh_size = (bench.work / "fresh.lzi").stat().st_size
    segments = json.loads(bench.shell(f"{LZINDEX} info --json followed.lzi"))["segments"]
    ratios = []
    for pattern in LOG_QUERIES:
        queries = [f"{LZINDEX} query -n {index} '{pattern}'" for index in ["followed.lzi", "fresh.lzi"]]
        agree(pattern, [bench.shell(query) for query in queries])
        followed, fresh = bench.medians(queries, runs=40)
        ratios.append(f"{followed / fresh:.2f} ({figure(1000 * followed)} ms)")
    cells = [1000 * seconds / UPDATES, written / 1e6, sizes[-1] / fresh_size, max(sizes) / fresh_size]
    return [*map(figure, cells), str(segments), *ratios]
