"""What giving everything back costs: the tree's folders and links, and whole records."""

import gzip
import json
import random
from collections.abc import Iterator

import released
from harness import LZINDEX, Bench, agree, figure, write_table

READS = 300_000
QUALITIES = {"40 qualities": bytes(range(35, 75)), "4 qualities": b"#,:F"}


def structure_bytes(bench: Bench, index: str, name: str) -> tuple[int, int]:
    """Those of one structure, and of the whole index."""
    info = json.loads(bench.shell(f"{LZINDEX} info --json {index}"))
    return info["structures"][name], info["index_bytes"]


def run_tree(bench: Bench) -> None:
    bench.corpus("linux")
    old = released.build_command(bench, released.LAST_RELEASE)
    bench.shell(f"{old} build -q --raw -o restored.released.lzi linux")
    rows = []
    for profile, flag in [("default", "--no-small"), ("small", "--small")]:
        bench.shell(f"{LZINDEX} build -q --raw {flag} -o restored.lzi linux")
        indexes = [(old, "restored.released.lzi"), (LZINDEX, "restored.lzi")]
        commands = [f"{program} extract {index} --to /dev/shm/restored" for program, index in indexes]
        before, now = bench.medians(commands, runs=4, prepare=["rm -rf /dev/shm/restored"] * 2)
        bench.shell(f"rm -r /dev/shm/restored; {commands[1]}")
        agree(
            "the tree",
            [b"", bench.shell("rsync -aHnic --no-o --no-g --delete linux/ /dev/shm/restored/linux")],
        )
        tree, whole = structure_bytes(bench, "restored.lzi", "tree")
        rows.append([profile, figure(now), figure(now / before), f"{100 * tree / whole:.3f}%"])
    bench.shell("rm -r /dev/shm/restored restored.*")
    write_table("restoring-tree", ["Profile", "`extract --to` (s)", "/ 5cec37d", "Entries / index"], rows)


def reads(bench: Bench, alphabet: bytes) -> Iterator[tuple[bytes, bytes]]:
    """Each with its qualities, which wander and mostly stay high."""
    genome = bench.corpus("dna").read_bytes()[:1_000_000].replace(b"\n", b"")
    rng = random.Random(1)
    weights = [(1 + place) ** 3 for place in range(len(alphabet))]
    for number in range(READS):
        start = rng.randrange(len(genome) - 100)
        runs = (
            bytes([quality]) * rng.choice([1, 1, 1, 6]) for quality in rng.choices(alphabet, weights, k=100)
        )
        qualities = b"".join(runs)[:100] + b"\n"
        yield b"@r.%d\n%s\n+\n%s" % (number, genome[start : start + 100], qualities), qualities


def posts(bench: Bench) -> Iterator[tuple[bytes, bytes]]:
    """A record for each file of the tree's documentation, and the same without its text."""
    for path in sorted(bench.corpus("linux").glob("Documentation/**/*.*")):
        if path.is_file():
            facts = {
                "url": f"https://example.org/{path.relative_to(bench.work)}",
                "size": path.stat().st_size,
            }
            whole, rest = (
                json.dumps({"text": text, **facts}) for text in [path.read_text(errors="replace"), ""]
            )
            yield f"{whole}\n".encode(), f"{rest}\n".encode()


def run_records(bench: Bench) -> None:
    kinds = [(f"FASTQ, {name}", "fastq", reads(bench, alphabet)) for name, alphabet in QUALITIES.items()]
    rows = []
    for name, flags, pairs in [*kinds, ("JSON lines", "jsonl --field text", posts(bench))]:
        records, rests = (b"".join(column) for column in zip(*pairs, strict=True))
        (bench.work / "whole.txt").write_bytes(records)
        bench.shell(f"{LZINDEX} build -q --keep-records --format {flags} -o whole.lzi whole.txt")
        agree(name, [records, bench.shell(f"{LZINDEX} extract --records whole.lzi")])
        kept, _ = structure_bytes(bench, "whole.lzi", "rests")
        rows.append([name, f"{kept:,}", figure(kept / len(gzip.compress(rests, compresslevel=6)))])
    bench.shell("rm whole.txt whole.lzi")
    write_table("restoring-records", ["Records", "Kept (bytes)", "/ `gzip -6` of the same parts"], rows)
