"""The released commit, built from this repository's history, as a peer for today's code."""

import shutil
import subprocess
from pathlib import Path

from harness import ROOT, Bench

COMMIT = "cf2343cd7d93450c86a6280468ef21b5156b4809"
LAST_RELEASE = "5cec37d3ec8a51f9cc0cb9908de96199c16c8e5c"


def build_command(bench: Bench, commit: str = COMMIT) -> Path:
    """Its `lzindex` command."""
    return cargo_build(bench, source(bench, commit), "lzindex")


def build_service(bench: Bench) -> Path:
    """Its example of an HTTP service."""
    return cargo_build(bench, source(bench), "examples/service", "-p lzindex-query --example service")


def build_contender(bench: Bench) -> Path:
    """Today's library contender on its crates, so that both are timed by the same code."""
    package = source(bench) / "benches/contenders"
    shutil.rmtree(package / "src", ignore_errors=True)
    shutil.copytree(ROOT / "benches/contenders/src", package / "src")
    return cargo_build(bench, package, "lzindex-contenders")


def ratio(today: float, released: float) -> str:
    """Today's figure over the released one, for a table."""
    return f"{today / released:.2f}"


def source(bench: Bench, commit: str = COMMIT) -> Path:
    folder = bench.work / f"released-{commit[:7]}"
    if folder.exists():
        return folder
    if subprocess.run(["git", "-C", ROOT, "cat-file", "-e", commit]).returncode != 0:
        raise SystemExit(f"the benchmark needs commit {commit[:7]}: run it in a clone with the whole history")
    # Renamed when whole, so that an interrupted run leaves nothing that passes for the source.
    bench.shell("rm -rf released.part && mkdir released.part")
    bench.shell(f"git -C {ROOT} archive {commit} | tar -x -C released.part")
    (bench.work / "released.part").rename(folder)
    return folder


def cargo_build(bench: Bench, package: Path, program: str, flags: str = "") -> Path:
    target = package / "target"
    places = f"--manifest-path {package}/Cargo.toml --target-dir {target}"
    bench.shell(f"cargo build --release --locked {places} {flags}")
    return target / "release" / program
