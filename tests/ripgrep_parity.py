#!/usr/bin/env python3
"""Compares the output and exit status of `lzindex query` with those of ripgrep 13.

Runs every pattern of PATTERNS under every flag set of FLAG_SETS, prints each difference and a
count, and exits with 1 if there was any. A given INDEX must have been built with
`lzindex build --raw -o INDEX TREE` from the current folder, with TREE spelled the same way.
If several are given, the cases take them in turn.

Two differences are deliberate, and pass. Under -B or -C, lzindex gives notice of a match in a binary
file whose context it withholds, where ripgrep is silent. Under -v with -m, ripgrep counts among the
bytes searched those up to the next line that has the pattern.
"""

import argparse
import itertools
import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO, NamedTuple


class Pattern(NamedTuple):
    """A pattern, and the flags that tell each tool how to read it."""

    text: str
    lzindex_flags: str = ""
    ripgrep_flags: str = "-F"


PATTERNS = [
    Pattern("pm_resume"),
    Pattern("Copyright"),
    Pattern("aa"),
    Pattern("\treturn -EINVAL;"),
    Pattern("--"),
    Pattern("é"),
    Pattern("no such text anywhere"),
    Pattern("pm_resume", "-i", "-F -i"),
    Pattern("kelvin", "-S -w", "-F -S -w"),
    Pattern("#include <linux/pm.h>", "-x", "-F -x"),
    Pattern(r"[A-Z]+_RESUME\b", "-E", ""),
    Pattern("ERR_SYS|PME_TURN_OFF|LINK_REQ_RST|CFG_BME_EVT", "-E", ""),
    Pattern(r"^static (int|void) \w+_probe\(.*\)$", "-E", ""),
    Pattern(r"é\w|\d{25}", "-E -i", "-i"),
]

# These print more than the tree holds, so they run only with --dense.
DENSE_PATTERNS = [
    Pattern(""),
    Pattern("a"),
    Pattern("\r"),
    Pattern("e", "-v", "-F -v"),
    Pattern("x*", "-E", ""),
]

# Both tools are given these as they are.
FLAG_SETS = [
    *["", "-n", "-n -N", "-b", "-o", "-n -b -o", "-H", "-I", "-H -I -n", "-0 -n", "-a -n"],
    *["-c", "-c -o", "-c -I", "-c -0", "-c -m2", "-l -c", "--count-matches", "--count-matches -c"],
    *["-l", "-l -0", "--files-without-match", "--files-without-match -l"],
    *["-q", "-q --files-without-match", "-q --json"],
    *["-A2", "-B2 -n", "-C1 -b", "-C3 -A1", "-A3 -C1", "-C1 -o -n", "-C2 -a -0", "-C1 -I"],
    *["-m0", "-m1", "-m2 -n -A3", "-m1 -C2"],
    *["-M20", "-M20 -C1", "-M3 -o", "-M0", "-M20 -C1 --color always"],
    *["--heading -n", "--heading -C1", "--heading -I", "--heading -0", "--heading --no-heading"],
    *["--color always -n -b", "--color always -o", "--color always --heading -C1 -a"],
    *["--color always -c", "--color ansi -l"],
    *["--crlf -n -C1", "--crlf -o -b", "--crlf -c", "--crlf -l", "--crlf --count-matches"],
    *["--crlf --color always --heading -A1", "--crlf --json"],
    *["--json", "--json -C1", "--json -a -N", "--json -m1", "--json -m2 -A2"],
    *["-g *.c", "-g !*.c -c", "-g *.h -g !a*.h -l", "-g *.c -g !core", "-g **/core/** -c"],
    "-g *.[ch] --files-without-match",
    *[
        "-t c -c",
        "-T c -l",
        "-t c -t make -T h -l",
        "-t make -g *.h -c",
        "-t c -g !*.h --files-without-match",
    ],
    *["--iglob *.C -l", "--iglob !*.H -g *.[ch] -c"],
    *["--column", "--column -N -b -C1", "--column -o", "--column --color always --heading", "--column -M20"],
    *["--vimgrep", "--vimgrep -b -C1 --heading", "--vimgrep -o -I", "--vimgrep --no-column -M20"],
    *["--vimgrep --color always --crlf", "--vimgrep -M30 --max-columns-preview --color always"],
    *[
        "-M20 --max-columns-preview -C1",
        "-M20 --max-columns-preview --column",
        "-M1 --max-columns-preview -o --color always",
    ],
    *["-M30 --max-columns-preview --color always", "-M20 --max-columns-preview --vimgrep --crlf"],
    *["--stats -a", "--stats -a -n -m1 -M20", "--stats -a -c", "--stats -a -l -t c", "--stats -a -q"],
]

# These are tried with paths inside the tree.
PATH_FLAG_SETS = ["-n", "-c -t c", "-g !*.c --files-without-match"]

# Named files are binary by a rule of their own, which a walk follows with --binary --mmap.
# A walk also applies globs, and needs no command line as long as the tree is large.
RIPGREP = shlex.split("rg --no-config --no-heading -E none -uuu --mmap --sort path")

TIMES = re.compile(rb'"(secs|nanos)":\d+|"human":"[\d.]+s"|^\d+\.\d{6} seconds')
BYTES_SEARCHED = re.compile(rb'"bytes_searched":\d+|^\d+ bytes searched')

BINARY_NOTICE = re.compile(rb'(.*: )?binary file matches \(found "\\0" byte around offset \d+\)\n')
# What stands between two files' lines, without and with headings.
SEPARATORS = [b"--\n", b"--\r\n", b"\n", b"\r\n"]

MATCH = 0
NO_MATCH = 1
# Enough of a line to see how it differs.
SHOWN_BYTES = 400


class Case(NamedTuple):
    """The two command lines that must agree."""

    lzindex: list[str]
    ripgrep: list[str]
    has_before_context: bool


def walk(folder: Path) -> Iterator[Path]:
    """The regular files under `folder`, in the order of `rg --sort path`."""
    for path in sorted(folder.iterdir(), key=os.fsencode):
        if path.is_symlink():
            continue
        if path.is_dir():
            yield from walk(path)
        elif path.is_file():
            yield path


def cases(binary: str, tree: str, indexes: list[str], patterns: list[Pattern]) -> Iterator[Case]:
    # ripgrep names the files of a folder even if there is only one.
    several = len(list(itertools.islice(walk(Path(tree)), 2))) > 1
    ripgrep = [*RIPGREP, "-H" if several else "-I"]
    for (row, pattern), (column, flags) in itertools.product(enumerate(patterns), enumerate(FLAG_SETS)):
        index = indexes[(row + column) % len(indexes)]
        ours = f"{pattern.lzindex_flags} {flags}".split()
        theirs = f"{pattern.ripgrep_flags} {flags}".split()
        yield Case(
            [binary, "query", *ours, "--", index, pattern.text],
            [*ripgrep, *theirs, "--", pattern.text, tree],
            has_before_context=any(flag.startswith(("-B", "-C")) for flag in ours),
        )
    with_paths = itertools.product(enumerate(patterns), some_paths(tree), PATH_FLAG_SETS)
    for (row, pattern), paths, flags in with_paths:
        index = indexes[row % len(indexes)]
        ours = f"{pattern.lzindex_flags} {flags}".split()
        theirs = f"{pattern.ripgrep_flags} {flags}".split()
        yield Case(
            [binary, "query", *ours, "--", index, pattern.text, *paths],
            [*RIPGREP, *theirs, "--", pattern.text, *paths],
            has_before_context=False,
        )


def some_paths(tree: str) -> list[list[str]]:
    """The first file, the folder of the last, and both if they are apart."""
    files = [os.path.join(tree, path.relative_to(tree)) for path in walk(Path(tree))]
    if not files:
        return []
    first, folder = files[0], os.path.dirname(files[-1])
    both = [] if Path(first).is_relative_to(folder) else [[first, folder]]
    return [[first], [folder], *both]


def run(command: list[str], output: IO[bytes]) -> subprocess.CompletedProcess[bytes]:
    done = subprocess.run(
        command, stdin=subprocess.DEVNULL, stdout=output, stderr=subprocess.PIPE, check=False
    )
    output.seek(0)
    return done


def lines_agree(case: Case, our: bytes, their: bytes) -> bool:
    if our == their:
        return True
    if "--json" not in case.ripgrep and "--stats" not in case.ripgrep:
        return False
    if "-v" in case.ripgrep and any(flag.startswith("-m") for flag in case.ripgrep):
        our = BYTES_SEARCHED.sub(b"", our)
        their = BYTES_SEARCHED.sub(b"", their)
    return TIMES.sub(b"", our) == TIMES.sub(b"", their)


def difference(case: Case) -> str | None:
    """The first way in which the two tools disagree. Output can be too large to hold."""
    with tempfile.TemporaryFile() as ours, tempfile.TemporaryFile() as theirs:
        our_run = run(case.lzindex, ours)
        their_run = run(case.ripgrep, theirs)
        our_status = our_run.returncode
        their_status = their_run.returncode
        endings = (
            f"  lzindex ended with {our_status}: {our_run.stderr[:SHOWN_BYTES]!r}\n"
            f"  ripgrep ended with {their_status}: {their_run.stderr[:SHOWN_BYTES]!r}"
        )
        has_extra_notice = False
        number = 1
        our = ours.readline()
        their = theirs.readline()
        while our or their:
            if lines_agree(case, our, their):
                number += 1
                our = ours.readline()
                their = theirs.readline()
            elif case.has_before_context and BINARY_NOTICE.fullmatch(our):
                has_extra_notice = True
                our = ours.readline()
                # ripgrep has printed nothing yet, so it has nothing to separate the next file from.
                if number == 1 and our in SEPARATORS:
                    our = ours.readline()
            else:
                return (
                    f"  line {number} of ripgrep's output\n"
                    f"  lzindex: {our[:SHOWN_BYTES]!r}\n"
                    f"  ripgrep: {their[:SHOWN_BYTES]!r}\n{endings}"
                )
    expected_status = MATCH if has_extra_notice and their_status == NO_MATCH else their_status
    if our_status != expected_status:
        return endings
    return None


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", metavar="LZINDEX_BINARY")
    parser.add_argument("tree", metavar="TREE")
    parser.add_argument("indexes", metavar="INDEX", nargs="*")
    parser.add_argument("--dense", action="store_true", help="add patterns that match most lines")
    args = parser.parse_args()
    patterns = PATTERNS + DENSE_PATTERNS if args.dense else PATTERNS
    compared = 0
    different = 0
    with tempfile.TemporaryDirectory() as scratch:
        indexes = args.indexes or [str(Path(scratch, "tree.lzi"))]
        if not args.indexes:
            subprocess.run([args.binary, "build", "--raw", "-o", indexes[0], args.tree], check=True)
        for case in cases(args.binary, args.tree, indexes, patterns):
            compared += 1
            if report := difference(case):
                different += 1
                print(f"{shlex.join(case.lzindex)}\n{report}", flush=True)
    print(f"{different} of {compared} cases differ")
    return 1 if different else 0


if __name__ == "__main__":
    sys.exit(main())
