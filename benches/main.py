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
import restoring
import service
import small
import tree
import updates
from harness import ROOT, Bench

PARTS: dict[str, Callable[[Bench], None]] = {
    "library": library.run,
    "library-small": library.run_small,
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
    "small-build": small.run_build,
    "small-sizes": small.run_sizes,
    "small-query": small.run_queries,
    "small-cold": small.run_cold,
    "small-scans": small.run_scans,
    "small-unlucky": small.run_unlucky,
    "small-motif": small.run_motif,
    "small-peers": small.run_peers,
    "updates-add": updates.run_add,
    "updates-log": updates.run_log,
    "restoring-tree": restoring.run_tree,
    "restoring-records": restoring.run_records,
    "archives": archives.run,
    "service": service.run,
    "cluster": cluster.run,
}


def parts_called(name: str) -> list[str]:
    """The part with this name, or else those of a family such as `small`."""
    if name in PARTS:
        return [name]
    return [part for part in PARTS if part.startswith(f"{name}-")]


def main() -> None:
    parser = argparse.ArgumentParser(prog="benches/run", description=__doc__)
    parts_help = f"{', '.join(PARTS)}; a first word for all that start so; all unless given"
    parser.add_argument("parts", nargs="*", metavar="PART", help=parts_help)
    parser.add_argument("--work", type=Path, default=ROOT / "target/bench", help="for corpora and indexes")
    args = parser.parse_args()
    if unknown := [name for name in args.parts if not parts_called(name)]:
        parser.error(f"no part is called {', '.join(sorted(unknown))}")
    args.work.mkdir(parents=True, exist_ok=True)
    bench = Bench(args.work.resolve())
    for name in args.parts or PARTS:
        for part in parts_called(name):
            PARTS[part](bench)


if __name__ == "__main__":
    main()
