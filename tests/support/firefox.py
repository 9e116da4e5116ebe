"""Headless Firefox with a few of the methods of Playwright's page, since Playwright drives only its own build.

It speaks Marionette, Firefox's remote protocol, whose messages are JSON after their length and a colon.
"""

import base64
import json
import shutil
import socket
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

FIREFOX = next(filter(None, map(shutil.which, ("firefox-esr", "firefox"))), None)
PATIENCE = 120  # seconds


@contextmanager
def firefox():
    with TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        Path(profile, "user.js").write_text('user_pref("marionette.port", 0);\n')  # any that is free
        words = FIREFOX, "--headless", "--marionette", "--no-remote", "--profile", profile
        with subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
            try:
                address = "127.0.0.1", _port(process, Path(profile, "MarionetteActivePort"))
                with socket.create_connection(address, PATIENCE) as link, link.makefile("rwb") as stream:
                    yield FirefoxPage(stream)
            finally:
                process.kill()


def _port(process, file):
    deadline = time.monotonic() + PATIENCE
    while not (file.is_file() and file.read_text()):
        assert process.poll() is None and time.monotonic() < deadline, "Firefox did not start"
        time.sleep(0.05)
    return int(file.read_text())


class FirefoxPage:
    def __init__(self, stream):
        self._stream = stream
        self._received()
        self._ask("NewSession")

    @property
    def url(self):
        return self._ask("GetCurrentURL")

    def goto(self, url):
        self._ask("Navigate", url=url)

    def go_back(self):
        self._ask("Back")

    def reload(self):
        self._ask("Refresh")

    def set_viewport_size(self, size):
        self._ask("SetWindowRect", **size)

    def evaluate(self, function, argument=None):
        return self._ask("ExecuteScript", script=f"return ({function})(arguments[0])", args=[argument])

    def click(self, selector):
        [found] = self._ask("FindElement", using="css selector", value=selector).values()
        self._ask("ElementClick", id=found)

    def select_option(self, selector, index):
        self.click(f"{selector} option:nth-child({index + 1})")

    def pdf(self, **_):
        return base64.b64decode(self._ask("Print", page={"width": 21.0, "height": 29.7}))

    def _ask(self, command, **parameters):
        message = json.dumps([0, 1, f"WebDriver:{command}", parameters]).encode()
        self._stream.write(b"%d:%b" % (len(message), message))
        self._stream.flush()
        *_, error, answer = self._received()
        assert not error, error["message"]
        return answer.get("value") if isinstance(answer, dict) else answer

    def _received(self):
        length = b"".join(iter(lambda: self._stream.read(1) or b":", b":"))
        return json.loads(self._stream.read(int(length)))
