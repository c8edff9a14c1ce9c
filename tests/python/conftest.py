"""A real server with the demonstration, and a headless Chromium."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).parents[2]
BINARY = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "debug/shiqu"
PASSWORD = "a long password"
QUIET = "--disable-gpu --disable-quic --disable-background-networking --disable-component-update --disable-sync"


class Server:
    def __init__(self, folder, url):
        self.folder, self.url = folder, url
        self.token = (folder / "data/admin.token").read_text().strip()

    def text(self, *arguments):
        variables = os.environ | {"SHIQU_URL": self.url, "SHIQU_TOKEN": self.token, "SHIQU_LANG": "en"}
        return subprocess.check_output([BINARY, *arguments], env=variables, cwd=self.folder, text=True)

    def json(self, *arguments):
        return json.loads(self.text("--json", *arguments))


@pytest.fixture
def server(tmp_path):
    command = [str(BINARY), "serve", "--demo", "--json", "--data", "data", "--listen", "127.0.0.1:0"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE) as process:
        try:
            assert process.stdout
            yield Server(tmp_path, json.loads(process.stdout.readline())["url"])
        finally:
            process.kill()


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        program = shutil.which("chromium") or shutil.which("chromium-browser")
        yield playwright.chromium.launch(executable_path=program, args=QUIET.split())


@pytest.fixture
def sign_in(browser, server):
    """Gives a page on which a user has chosen a password through their one-time link."""
    contexts, complaints = [], []

    def as_user(name, locale="en"):
        contexts.append(browser.new_context(base_url=server.url, locale=locale))
        page = contexts[-1].new_page()
        page.on("dialog", lambda dialog: complaints.append(dialog.message))
        page.on("console", lambda line: complaints.extend([line.text] * ("Content Security" in line.text)))
        page.on("request", lambda sent: complaints.extend([sent.url] * (not sent.url.startswith(server.url))))
        page.goto(server.json("user", "invite", name)["url"])
        page.fill("[name=password]", PASSWORD)
        page.fill("[name=again]", PASSWORD)
        page.click("main button")
        page.wait_for_url("/")
        return page

    yield as_user
    for context in contexts:
        context.close()
    assert not complaints
