"""The real binary and a real browser, on loopback. `run` in this folder finds both."""

import os
import subprocess
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect, sync_playwright

# Only so that a broken test ends.
PATIENCE_MS = 60_000


@pytest.fixture(scope="session")
def browser():
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=os.environ["CHROMIUM"])


@pytest.fixture
def serve(tmp_path):
    """A function that indexes {name: text}, serves that with some flags, and gives the URL."""
    with ExitStack() as servers:

        def start(documents, *flags):
            names = [os.fsdecode(name) for name in documents]
            for name, text in zip(names, documents.values(), strict=True):
                (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
                (tmp_path / name).write_bytes(os.fsencode(text))
            binary = os.environ["LZINDEX"]
            subprocess.run([binary, "build", "-q", "--raw", "-o", "i.lzi", *names], cwd=tmp_path, check=True)
            argv = [binary, "serve", "i.lzi", "--address", "127.0.0.1:0", *flags]
            server = servers.enter_context(
                subprocess.Popen(argv, cwd=tmp_path, stdout=subprocess.PIPE, text=True)
            )
            servers.callback(server.kill)
            return server.stdout.readline().strip()

        yield start


@pytest.fixture
def page(browser, serve):
    """A page that must throw nothing, break no policy and ask no other server for anything."""
    page = browser.new_page(viewport={"width": 1200, "height": 700})
    page.set_default_timeout(PATIENCE_MS)
    problems = []
    origins = set()

    def on_console(message):
        # Chromium logs every status that is not a success.
        if message.type == "error" and "Failed to load resource" not in message.text:
            problems.append(message.text)

    page.on("console", on_console)
    page.on("pageerror", problems.append)
    page.on("request", lambda request: origins.add(request.url.split("/")[2]))
    yield page
    page.close()
    assert problems == []
    assert len(origins) == 1
