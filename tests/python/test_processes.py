"""Writes beside signals, forks and limits. Each runs in a process of its own."""

import fcntl
import os
import subprocess
import sys
import textwrap
from pathlib import Path

import lzindex
import pytest


@pytest.fixture
def index(tmp_path):
    (tmp_path / "a").write_text("1")
    lzindex.build(tmp_path / "a", tmp_path / "i.lzi")
    return tmp_path / "i.lzi"


def start(index, script):
    return subprocess.Popen(
        [sys.executable, "-uc", "import lzindex, os, signal, sys, threading\n" + textwrap.dedent(script)],
        cwd=index.parent,
        env={**os.environ, "PYTHONPATH": str(Path(lzindex.__file__).parent.parent)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def is_locked(path):
    with open(path) as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return True
    return False


@pytest.mark.parametrize(
    "call",
    [
        "update('i.lzi')",
        "add('i.lzi', 'a')",
        "build('a', 'i.lzi')",
        "remove('i.lzi', 'a')",
        "merge('i.lzi', 'i.lzi')",
        "compact('i.lzi')",
        "repair('i.lzi')",
    ],
)
def test_ctrl_c_ends_the_wait_for_the_lock(index, call):
    script = f"""
        signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT]).start()
            lzindex.{call}
        except KeyboardInterrupt:
            print("heard")
    """
    with open(index) as held:
        fcntl.flock(held, fcntl.LOCK_EX)
        assert start(index, script).communicate(timeout=60)[0] == "heard\n"


@pytest.mark.parametrize("ending", ["raise SystemExit", "os.kill(os.getpid(), signal.SIGKILL)"])
def test_a_forked_child_does_not_keep_the_lock(index, ending):
    script = f"""
        def documents():
            yield "b", "2"
            if os.fork() == 0:
                print("forked")
                print(sys.stdin.read())
                os._exit(0)
            {ending}

        lzindex.add("i.lzi", documents())
    """
    with start(index, script) as parent:
        assert parent.stdout.readline() == "forked\n"
        parent.wait()
        assert not is_locked(index)
        assert parent.communicate("still alive")[0] == "still alive\n"


@pytest.mark.parametrize("ending", ["sys.exit()", "return"])
def test_a_forked_child_leaves_its_parents_write_alone(index, ending):
    script = f"""
        def documents():
            # Enough to start the threads.
            yield "b", "x" * 3_000_000
            if os.fork() == 0:
                {ending}
            print(os.wait()[1])
            input()
            yield "c", "3"

        try:
            lzindex.add("i.lzi", documents(), threads=2)
        except RuntimeError as error:
            assert "forked" in str(error)
    """
    with start(index, script) as parent:
        assert parent.stdout.readline() == "0\n"
        assert is_locked(index)
        parent.communicate("\n")
    sizes = [size for _, size in lzindex.Index(index, verify=True).documents()]
    assert (parent.returncode, sizes) == (0, [1, 3_000_000, 1])
