"""What the benchmark's parts share: corpora, timing, and the tables in docs/benchmarks.md."""

import filecmp
import json
import os
import re
import subprocess
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
LZINDEX = Path(os.environ.get("LZINDEX", ROOT / "target/release/lzindex")).resolve()
PAGE = ROOT / "docs/benchmarks.md"
TIME_ONCE = ["hyperfine", "-N", "--runs=1", "--output=pipe", "--style=none", "--export-json=times.json"]


class Cost(NamedTuple):
    seconds: float
    peak_mb: float


@dataclass
class Bench:
    work: Path

    def shell(self, command: str) -> bytes:
        """Runs `command` in the work folder, and returns its output."""
        print(f"$ {command}", file=sys.stderr, flush=True)
        argv = ["bash", "-o", "pipefail", "-c", command]
        return subprocess.run(argv, cwd=self.work, check=True, stdout=subprocess.PIPE).stdout

    def run(self, command: str) -> None:
        """For one of many commands without quotes or output."""
        subprocess.run(command.split(), cwd=self.work, check=True)

    def corpus(self, name: str) -> Path:
        if not (self.work / name).exists():
            self.shell(f"{ROOT}/benches/corpora . {name}")
        return self.work / name

    def once(self, command: str) -> Cost:
        """For commands too long to repeat."""
        self.shell(f"/usr/bin/time -o cost.txt -f '%e %M' {command}")
        seconds, peak_kib = (self.work / "cost.txt").read_text().split()
        return Cost(float(seconds), int(peak_kib) * 1024 / 1e6)

    def medians(self, commands: Sequence[str], runs: int = 10, prepare: Sequence[str] = ()) -> list[float]:
        """The median seconds of each whole process, after a run to warm up. Output goes to a pipe.

        The commands take turns, so that drift hits all alike. `prepare` has a command to run before each.
        """
        times: list[list[float]] = [[] for _ in commands]
        order = list(range(len(commands)))
        for _ in range(1 + runs):
            argv = TIME_ONCE + [f"--prepare={prepare[number]}" for number in order if prepare]
            argv += [commands[number] for number in order]
            subprocess.run(argv, cwd=self.work, check=True, stderr=subprocess.DEVNULL)
            results = json.loads((self.work / "times.json").read_text())["results"]
            for number, result in zip(order, results, strict=True):
                times[number].append(float(result["median"]))
            # Whoever goes first finds the processor's caches cold.
            order.reverse()
        return [median(own[1:]) for own in times]

    def same_bytes(self, one: str, other: str) -> bool:
        return filecmp.cmp(self.work / one, self.work / other, shallow=False)


def agree(what: str, answers: Iterable[object]) -> None:
    """Ends the benchmark unless all of `answers` are the same."""
    first, *others = answers
    if any(other != first for other in others):
        raise SystemExit(f"the contenders disagree on {what}")


def figure(value: float) -> str:
    """Three significant digits or so, without an exponent."""
    return f"{value:,.0f}" if value >= 100 else f"{value:.1f}" if value >= 10 else f"{value:.2f}"


def marked(name: str) -> re.Pattern[str]:
    """Matches what stands between the page's two comments with this name."""
    return re.compile(rf"(?<=<!-- {name} -->\n).*?(?=<!-- /{name} -->)", re.DOTALL)


def read_table(name: str) -> list[list[str]]:
    """The heading, and then the rows."""
    [table] = marked(name).findall(PAGE.read_text())
    heading, _rule, *rows = (line[2:-2].split(" | ") for line in table.splitlines())
    return [heading, *rows]


def write_rows(name: str, rows: Iterable[Sequence[str]]) -> None:
    """Replaces the rows of a table that have the same first cells, and keeps the others."""
    heading, *old_rows = read_table(name)
    by_name: dict[str, Sequence[str]] = {row[0]: row for row in [*old_rows, *rows]}
    write_table(name, heading, by_name.values())


def write_table(name: str, heading: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    lines = [heading, ["---"] * len(heading), *rows]
    table = "".join(f"| {' | '.join(line)} |\n" for line in lines)
    print(table)
    text, found = marked(name).subn(lambda _: table, PAGE.read_text())
    if found != 1:
        raise SystemExit(f"{PAGE} has no place for the table {name}")
    PAGE.write_text(text)
