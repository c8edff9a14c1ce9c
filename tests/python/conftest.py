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
    """A running server, and its administrator's command line, which runs in `folder`."""

    def __init__(self, folder, url):
        self.folder = folder
        self.url = url
        self.token = (folder / "data/admin.token").read_text().strip()

    def text(self, *arguments):
        """The output of a command. Any status but 0 raises CalledProcessError."""
        variables = os.environ | {"SHIQU_URL": self.url, "SHIQU_TOKEN": self.token, "SHIQU_LANG": "en"}
        return subprocess.check_output([BINARY, *arguments], env=variables, cwd=self.folder, text=True)

    def json(self, *arguments):
        """As `text`, for a command that prints one JSON value."""
        return json.loads(self.text("--json", *arguments))


@pytest.fixture
def server(tmp_path):
    """The demonstration, on a port and in a folder of its own."""
    command = [str(BINARY), "serve", "--demo", "--json", "--data", "data", "--listen", "127.0.0.1:0"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE) as process:
        try:
            assert process.stdout
            yield Server(tmp_path, json.loads(process.stdout.readline())["url"])
        finally:
            process.kill()


@pytest.fixture(scope="session")
def browser():
    """The system's Chromium. Without one, the tests that need it fail."""
    with sync_playwright() as playwright:
        program = shutil.which("chromium") or shutil.which("chromium-browser")
        yield playwright.chromium.launch(executable_path=program, args=QUIET.split())


@pytest.fixture
def sign_in(browser, server):
    """Gives a page on which a user has chosen a password through their one-time link.

    The test fails if such a page opens a dialog, breaks its security policy or asks another server.
    """
    contexts = []
    complaints = []

    def check_console(line):
        if "Content Security" in line.text:
            complaints.append(line.text)

    def check_request(request):
        if not request.url.startswith(server.url):
            complaints.append(request.url)

    def as_user(name, locale="en"):
        context = browser.new_context(base_url=server.url, locale=locale)
        contexts.append(context)
        page = context.new_page()
        page.on("dialog", lambda dialog: complaints.append(dialog.message))
        page.on("console", check_console)
        page.on("request", check_request)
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
