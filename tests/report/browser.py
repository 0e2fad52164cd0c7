"""Chromium, driven over its DevTools pipe."""

import json
import os
import select
import subprocess

PATIENCE = 120  # seconds, which only a broken page uses up

_FLAGS = (
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update", "--remote-debugging-pipe"),
)


class Browser:
    """One tab. `errors` has what its scripts have thrown."""

    def __init__(self, profile):
        flags = [*_FLAGS, f"--user-data-dir={profile}", *["--no-sandbox"] * (os.geteuid() == 0)]
        # It listens on descriptor 3, and answers on 4.
        command = ["sh", "-c", 'exec chromium "$@" 3<&0 4>&1 >/dev/null 2>&1', "sh", *flags]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
        self._process = subprocess.Popen([*command, "about:blank"], **pipes)
        self._unread, self._session, self._count, self.errors = b"", {}, 0, []
        tab = self.call("Target.createTarget", url="about:blank")
        self._session = self.call("Target.attachToTarget", **tab, flatten=True)
        self.call("Runtime.enable")

    def open(self, path, width=1000):
        screen = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": width < 500}
        self.call("Emulation.setDeviceMetricsOverride", **screen)
        self.call("Page.navigate", url=path.as_uri())
        self.until("document.readyState === 'complete'")

    def show(self, html, folder, width=1000):
        (folder / "page.html").write_text(html)
        self.open(folder / "page.html", width)

    def run(self, script):
        """The value of its last expression."""
        options = {"returnByValue": True, "awaitPromise": True}
        reply = self.call("Runtime.evaluate", expression=f"{{{script}}}", **options)
        assert "exceptionDetails" not in reply, reply
        return reply["result"].get("value")

    def until(self, condition):
        self.run(f"""new Promise(function check(done) {{
            ({condition}) ? done() : setTimeout(check, 20, done);
        }})""")

    def call(self, method, **parameters):
        self._count += 1
        message = {"id": self._count, "method": method, "params": parameters, **self._session}
        self._process.stdin.write(json.dumps(message).encode() + b"\0")
        while (reply := self._receive(message)).get("id") != self._count:
            if reply.get("method") == "Runtime.exceptionThrown":
                self.errors.append(reply["params"])
        assert "error" not in reply, reply
        return reply["result"]

    def close(self):
        self._process.stdin.close()  # at which it quits
        self._process.wait(PATIENCE)
        self._process.stdout.close()

    def _receive(self, question):
        while b"\0" not in self._unread:
            assert select.select([self._process.stdout], [], [], PATIENCE)[0], question
            chunk = self._process.stdout.read(1 << 20)
            assert chunk, "Chromium has quit."
            self._unread += chunk
        reply, _, self._unread = self._unread.partition(b"\0")
        return json.loads(reply)
