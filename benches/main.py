"""Runs the benchmark's parts, each of which rewrites its own tables in docs/benchmarks.md."""

import argparse
from collections.abc import Callable
from pathlib import Path

import archives
import cluster
import disk
import growth
import library
import questions
import repetitive
import service
import tree
from harness import ROOT, Bench

PARTS: dict[str, Callable[[Bench], None]] = {
    "library": library.run,
    "growth": growth.run,
    "tree-build": tree.run_build,
    "tree-query": tree.run_queries,
    "tree-patterns": tree.run_patterns,
    "tree-scans": tree.run_scans,
    "tree-cold": disk.run_cold,
    "repair": disk.run_repair,
    "filters": questions.run_filters,
    "motifs": questions.run_motifs,
    "overlap": questions.run_overlap,
    "reads": questions.run_reads,
    "repetitive": repetitive.run,
    "archives": archives.run,
    "service": service.run,
    "cluster": cluster.run,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="benches/run", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)}; all unless given")
    parser.add_argument("--work", type=Path, default=ROOT / "target/bench", help="for corpora and indexes")
    args = parser.parse_args()
    if unknown := set(args.parts) - set(PARTS):
        parser.error(f"no part is called {', '.join(sorted(unknown))}")
    args.work.mkdir(parents=True, exist_ok=True)
    bench = Bench(args.work.resolve())
    for part in args.parts or PARTS:
        PARTS[part](bench)


if __name__ == "__main__":
    main()
