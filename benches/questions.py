"""Filters, motifs, overlap, and ten million reads."""

import json
import random

from harness import LZINDEX, Bench, agree, figure, write_table
from tree import indexed_versions, milliseconds
from updates import ADDED_LEN, bytes_written_by

MOTIF_LEN = 20
READS = 10_000_000
READ_LEN = 100
COPIED_PIECE_LEN = 200


def indexed(bench: Bench, corpus: str) -> str:
    bench.shell(f"{LZINDEX} build -q --raw -o {corpus}.whole.lzi {bench.corpus(corpus).name}")
    return f"{corpus}.whole.lzi"


def run_filters(bench: Bench) -> None:
    index = indexed_versions(bench)[0].index_file
    rows = []
    for search in ["query -an {} struct", "query -an {} PM_RESUME", "locate {} struct"]:
        whole = f"{LZINDEX} {search.format(index)}"
        filters = ["", "linux/drivers/acpi", "-t asm", "--with PM_RESUME"]
        times = bench.medians([f"sh -c '{whole} {given}; test $? -le 1'" for given in filters], runs=5)
        rows.append([f"`{search.format('INDEX')}`", *map(milliseconds, times)])
    write_table(
        "filters", ["ms", "No filter", "`linux/drivers/acpi`", "`-t asm`", "`--with PM_RESUME`"], rows
    )


def run_motifs(bench: Bench) -> None:
    index = indexed(bench, "dna")
    text = bench.corpus("dna").read_bytes()
    # seqkit and bowtie take FASTA, and would join lines.
    records = [b">%d\n%s\n" % (number, line) for number, line in enumerate(text.split(b"\n")) if line]
    (bench.work / "dna.fa").write_bytes(b"".join(records))
    if not (bench.work / "dna.rev.2.ebwt").exists():
        bench.shell("bowtie-build -q --threads $(nproc) dna.fa dna")
    motif = text[len(text) // 3 :][:MOTIF_LEN].decode()
    extract = f"{LZINDEX} extract {index}"
    rows = []
    for mismatches in range(4):
        ours = f"{LZINDEX} locate -i --both-strands --bed --mismatches {mismatches} {index} {motif}"
        seqkit = f"seqkit locate -i --bed -m {mismatches} -p {motif} dna.fa"
        bowtie = f"bowtie --quiet -v {mismatches} -a -x dna -c {motif}"
        seqkit_seconds = bench.once(f"{seqkit} > seqkit.bed").seconds
        hits = bench.shell(ours).count(b"\n")
        agree("the hits", [hits, (bench.work / "seqkit.bed").read_bytes().count(b"\n")])
        seconds, extracting, bowtie_seconds = bench.medians([ours, extract, bowtie])
        times = [milliseconds(seconds), f"{seconds / extracting:.2f}", milliseconds(bowtie_seconds)]
        rows.append([str(mismatches), str(hits), *times, milliseconds(seqkit_seconds)])
    heading = ["Mismatches", "Hits", "lzindex (ms)", "Time / extract", "bowtie (ms)", "seqkit (ms)"]
    write_table("motifs", heading, rows)

    hard = {
        "8 bases, 3 mismatches": f"--mismatches 3 {motif[:8]}",
        "12 bases, 3 mismatches": f"--mismatches 3 {motif[:12]}",
        "20 times `N`": f"--iupac {'N' * 20}",
        "1,000 times `N`": f"--iupac {'N' * 1000}",
        "20 times `RY`, 3 mismatches": f"--iupac --mismatches 3 {'RY' * 20}",
    }
    rows = []
    for name, arguments in hard.items():
        count = f"sh -c '{LZINDEX} count -i --both-strands {index} {arguments}; test $? -le 1'"
        seconds, extracting = bench.medians([count, extract], runs=5)
        rows.append([name, milliseconds(seconds), f"{seconds / extracting:.2f}"])
    write_table("motif-scans", ["`count -i --both-strands`", "ms", "Time / extract"], rows)


def run_overlap(bench: Bench) -> None:
    index = indexed(bench, "english")
    english = bench.corpus("english").read_bytes()
    rng = random.Random(1)
    words = english.split()

    def copied(size: int) -> bytes:
        return english[rng.randrange(len(english) - size) :][:size]

    def shuffled(size: int) -> bytes:
        return b" ".join(rng.choices(words, k=size // 2))[:size]

    def mixed(size: int) -> bytes:
        pairs = range(size // (2 * COPIED_PIECE_LEN))
        return b"".join(copied(COPIED_PIECE_LEN) + shuffled(COPIED_PIECE_LEN) for _ in pairs)

    texts = {
        "10 kB of its words at random": shuffled(10_000),
        "10 kB, half of it copied in pieces": mixed(10_000),
        "10 kB copied whole": copied(10_000),
        "4 MB of its words at random": shuffled(4_000_000),
    }
    rows = []
    for name, text in texts.items():
        (bench.work / "checked.txt").write_bytes(text)
        check = f"sh -c '{LZINDEX} overlap --json --raw {index} checked.txt; test $? -le 1'"
        share = json.loads(bench.shell(check).splitlines()[-1])["share"]
        seconds, extracting = bench.medians([check, f"{LZINDEX} extract {index}"])
        rows.append([name, f"{share:.0%}", milliseconds(seconds), f"{seconds / extracting:.2f}"])
    write_table("overlap", ["Text", "Covered", "ms", "Time / extract"], rows)


def run_reads(bench: Bench) -> None:
    genome = bench.corpus("dna").read_bytes().replace(b"\n", b"")
    rng = random.Random(1)
    qualities = b"I" * READ_LEN
    with (bench.work / "reads.fq").open("wb") as file:
        for number in range(1, READS + 1):
            start = rng.randrange(len(genome) - READ_LEN)
            bases = genome[start : start + READ_LEN]
            file.write(
                b"@SRR1234567.%d %d length=%d\n%s\n+\n%s\n" % (number, number, READ_LEN, bases, qualities)
            )
    cost = bench.once(f"{LZINDEX} build -q --format fastq -o reads.lzi reads.fq")
    (bench.work / "reads.fq").unlink()
    info = json.loads(bench.shell(f"{LZINDEX} info --json reads.lzi"))
    agree("the number of reads", [info["documents"], READS])
    catalog = sum(info["structures"][name] for name in ["documents", "names", "origins", "descriptions"])
    sizes = [f"{info['index_bytes'] / 1e6:,.0f}", f"{catalog / 1e6:,.0f}", figure(catalog / READS)]
    (bench.work / "read.txt").write_bytes(genome[:ADDED_LEN])
    written = bytes_written_by(bench, f"{LZINDEX} add -q reads.lzi read.txt")
    heading = ["Build (s)", "Peak memory (MB)", "Index (MB)", "Catalog (MB)", "Catalog bytes / read"]
    row = [figure(cost.seconds), f"{cost.peak_mb:,.0f}", *sizes, figure(written / 1000)]
    write_table("reads", [*heading, "Written by `add` of 1 kB (kB)"], [row])
