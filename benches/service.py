"""`lzindex serve` under load from wrk, while its index is being reloaded."""

import json
import random
import subprocess
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from statistics import median
from typing import NamedTuple
from urllib.parse import quote_from_bytes
from urllib.request import urlopen

import released
from harness import LZINDEX, ROOT, Bench, agree, figure, write_table

QUERIES, LIMIT, CONTEXT, SECONDS, ROUNDS = 500, 10, 40, 5, 3
CONNECTIONS = (1, 8)
ANY_PORT = "127.0.0.1:0"


class Load(NamedTuple):
    per_second: float
    median_ms: float
    p99_ms: float


def run(bench: Bench) -> None:
    text = bench.corpus("english").read_bytes()
    bench.shell(f"{LZINDEX} build -q --raw -o service.lzi english")
    bench.shell(f"{released.build_command(bench)} build -q --raw -o service.released.lzi english")
    today = [str(LZINDEX), "serve", "service.lzi", "--address", ANY_PORT]
    old = [str(released.build_service(bench)), "service.released.lzi", ANY_PORT]
    rows = []
    with serving(bench, today) as url, serving(bench, old) as old_url:
        for length in (20, 6):
            # The two take turns, so both must give the same answers.
            write_answers(bench, url, text, length)
            for clients in CONNECTIONS:
                loads, old_loads = [], []
                for _ in range(ROUNDS):
                    loads.append(load(bench, url, clients))
                    old_loads.append(load(bench, old_url, clients))
                ours, theirs = median_load(loads), median_load(old_loads)
                speed = released.ratio(ours.per_second, theirs.per_second)
                rows.append([str(length), str(clients), *map(figure, ours), speed])
    heading = ["Pattern (bytes)", "Connections", "Requests a second", "Median (ms)", "p99 (ms)"]
    write_table("service", [*heading, "Requests / released"], rows)


def median_load(loads: list[Load]) -> Load:
    return Load(*map(median, zip(*loads, strict=True)))


@contextmanager
def serving(bench: Bench, argv: list[str]) -> Iterator[str]:
    """Runs a server, and gives its URL."""
    with subprocess.Popen(argv, cwd=bench.work, stdout=subprocess.PIPE, text=True) as service:
        try:
            assert service.stdout
            yield service.stdout.readline().strip()
        finally:
            service.terminate()


def write_answers(bench: Bench, url: str, text: bytes, length: int) -> None:
    """Holds an answer for each query to a plain scan, and stores it for wrk to compare all others with."""
    rng, lines = random.Random(length), list[bytes]()
    while len(lines) < 2 * QUERIES:
        start = rng.randrange(len(text) - length)
        if not (pattern := text[start : start + length]).isascii():
            continue
        path = f"/search?limit={LIMIT}&context={CONTEXT}&q={quote_from_bytes(pattern, safe='')}"
        body = urlopen(url + path).read()
        page = json.loads(body)
        agree(path, [(page["total"], page["results"]), scan(text, pattern)])
        lines += [path.encode(), body]
    (bench.work / "answers.txt").write_bytes(b"\n".join(lines) + b"\n")


def scan(text: bytes, pattern: bytes) -> tuple[int, list[dict[str, object]]]:
    offsets = [text.find(pattern)]
    while (offset := text.find(pattern, offsets[-1] + 1)) >= 0:
        offsets.append(offset)

    def hit(start: int, end: int) -> dict[str, object]:
        sides = text[max(0, start - CONTEXT) : start], text[end : end + CONTEXT]
        before, after = (side.decode(errors="replace") for side in sides)
        return {"document": "english", "offset": start, "before": before, "after": after}

    return len(offsets), [hit(offset, offset + len(pattern)) for offset in offsets[:LIMIT]]


def load(bench: Bench, url: str, clients: int) -> Load:
    finished, reloads = threading.Event(), []

    def reload() -> None:
        while not finished.wait(1):
            reloads.append(urlopen(f"{url}/reload", data=b"").status)

    reloader = threading.Thread(target=reload)
    reloader.start()
    try:
        output = bench.shell(f"wrk -t{clients} -c{clients} -d{SECONDS} -s {ROOT}/benches/service.lua {url}")
    finally:
        finished.set()
        reloader.join()
    requests, right, errors, seconds, median_ms, p99_ms = map(float, output.splitlines()[-1].split())
    agree("the service's answers", [(right, errors, len(reloads) >= SECONDS - 2), (requests, 0, True)])
    return Load(requests / seconds, median_ms, p99_ms)
