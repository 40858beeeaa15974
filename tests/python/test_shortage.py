"""Too little memory is an exception, and never the end of the interpreter."""

import os
import random
import subprocess
import sys

import lzindex
import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on address space")

# Tries the call with ever more memory to spare, until it succeeds.
SCRIPT = """
import os, resource, sys, lzindex
from pathlib import Path

def contents():
    return {path.name: path.read_bytes() for path in Path().iterdir()}

before, unlimited = contents(), resource.getrlimit(resource.RLIMIT_AS)
for spare in range(1 << 20, 2 << 30, 3 << 20):
    used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (used + spare, unlimited[1]))
    try:
        eval(sys.argv[1])
        break
    except MemoryError as error:
        resource.setrlimit(resource.RLIMIT_AS, unlimited)
        print(error)
        assert contents() == before
else:
    sys.exit("it never succeeded")
"""


@pytest.mark.parametrize(
    "call",
    [
        "lzindex.build(['a', 'b'], 'k.lzi', threads=2, segment_size=1 << 20)",
        "lzindex.add('i.lzi', 'b', threads=1, skip_bad=True)",
        "lzindex.compact('i.lzi', threads=2)",
        "lzindex.merge('i.lzi', 'k.lzi', parity=100)",
        "lzindex.repair('i.lzi', 'k.lzi')",
    ],
)
def test_a_write_raises_memory_error_and_changes_nothing(tmp_path, monkeypatch, call):
    monkeypatch.chdir(tmp_path)
    rng = random.Random(24)
    for name in "ab":
        (tmp_path / name).write_bytes(rng.randbytes(800_000).hex().encode())
    lzindex.build("a", "i.lzi")
    environment = dict(os.environ, PYTHONPATH=os.path.dirname(lzindex.__path__[0]))
    run = subprocess.run(
        [sys.executable, "-c", SCRIPT, call], env=environment, capture_output=True, text=True
    )
    assert (run.returncode, run.stderr) == (0, "")
    assert "fewer threads (threads=), or an index with a smaller segment_size" in run.stdout
