"""`lzindex serve` under load from wrk, while its index is being reloaded."""

import json
import random
import subprocess
import threading
from urllib.parse import quote_from_bytes
from urllib.request import urlopen

from harness import LZINDEX, ROOT, Bench, agree, figure, write_table

QUERIES, LIMIT, CONTEXT, SECONDS = 500, 10, 40, 10


def run(bench: Bench) -> None:
    text = bench.corpus("english").read_bytes()
    bench.shell(f"{LZINDEX} build -q --raw -o service.lzi english")
    argv = [str(LZINDEX), "serve", f"{bench.work}/service.lzi", "--address", "127.0.0.1:0"]
    with subprocess.Popen(argv, stdout=subprocess.PIPE, text=True) as service:
        try:
            assert service.stdout
            url, rows = service.stdout.readline().strip(), []
            for length in (20, 6):
                write_answers(bench, url, text, length)
                rows += [[str(length), str(clients), *load(bench, url, clients)] for clients in (1, 8)]
        finally:
            service.terminate()
    heading = [
        "Pattern (bytes)",
        "Connections",
        "Requests a second",
        "Median (ms)",
        "p99 (ms)",
        "Answers checked",
    ]
    write_table("service", heading, rows)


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


def load(bench: Bench, url: str, clients: int) -> list[str]:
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
    requests, right, errors, seconds, median, p99 = map(float, output.splitlines()[-1].split())
    agree("the service's answers", [(right, errors, len(reloads) >= SECONDS - 2), (requests, 0, True)])
    return [*map(figure, (requests / seconds, median, p99)), f"{right:,.0f}"]
