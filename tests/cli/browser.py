"""Headless Chromium, driven over the DevTools protocol on a pair of pipes."""
import base64
import contextlib
import fcntl
import json
import os
import select
import shutil
import signal
import subprocess
import tempfile

FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
         "--disable-background-networking", "--disable-component-update",
         "--remote-debugging-pipe"]
COMMAND_PIPE, ANSWER_PIPE = 3, 4  # fixed by Chromium
PATIENCE_SECONDS = 120


def find_chromium():
    for name in (os.environ.get("CHROMIUM", ""), "chromium", "chromium-browser"):
        if shutil.which(name):
            return name
    raise RuntimeError("Chromium is missing: run ./bootstrap test, or name it in $CHROMIUM")


def pipe():
    """Both ends lie above the numbers that Chromium's ends are moved to."""
    low = os.pipe()
    high = [fcntl.fcntl(end, fcntl.F_DUPFD_CLOEXEC, ANSWER_PIPE + 1) for end in low]
    for end in low:
        os.close(end)
    return high


class Browser:
    def __init__(self):
        command = [find_chromium(), *FLAGS]
        if os.geteuid() == 0:
            command.append("--no-sandbox")  # it will not start as root otherwise
        self.folder = tempfile.TemporaryDirectory()
        home = self.folder.name
        (their_commands, self.commands), (self.answers, their_answers) = pipe(), pipe()

        def place_pipes():
            os.dup2(their_commands, COMMAND_PIPE)
            os.dup2(their_answers, ANSWER_PIPE)

        self.process = subprocess.Popen(
            [*command, f"--user-data-dir={home}/profile"], preexec_fn=place_pipes,
            close_fds=False, start_new_session=True, stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL, env=os.environ | {"TMPDIR": home, "HOME": home})
        os.close(their_commands)
        os.close(their_answers)
        self.unread, self.count, self.session, self.events = b"", 0, None, []
        target = self.call("Target.createTarget", url="about:blank")["targetId"]
        self.session = self.call("Target.attachToTarget", targetId=target,
                                 flatten=True)["sessionId"]
        for domain in ("Page", "Runtime", "Network", "Log"):
            self.call(f"{domain}.enable")
        self.resize(1280, 720)

    def close(self):
        os.close(self.commands)  # on which Chromium shuts down
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.process.wait(10)
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()
        os.close(self.answers)
        self.folder.cleanup()

    def receive(self):
        while b"\0" not in self.unread:
            ready, _, _ = select.select([self.answers], [], [], PATIENCE_SECONDS)
            more = os.read(self.answers, 1 << 20) if ready else b""
            if not more:
                raise RuntimeError("Chromium does not answer")
            self.unread += more
        text, _, self.unread = self.unread.partition(b"\0")
        message = json.loads(text)
        if "method" in message:
            self.events.append(message)
        return message

    def call(self, method, **parameters):
        self.count += 1
        command = {"id": self.count, "method": method, "params": parameters}
        if self.session:
            command["sessionId"] = self.session
        os.write(self.commands, json.dumps(command).encode() + b"\0")
        while (answer := self.receive()).get("id") != self.count:
            pass
        if "error" in answer or "exceptionDetails" in answer["result"]:
            raise RuntimeError(f"{method}: {answer}")
        return answer["result"]

    def seen(self, method):
        return [event["params"] for event in self.events if event["method"] == method]

    def open(self, address):
        # By way of an empty page, since a change of the fragment alone loads nothing.
        for each in ("about:blank", address):
            self.events.clear()
            frame = self.call("Page.navigate", url=each)
            while not self.seen("Page.loadEventFired") or not any(
                    event["frame"]["loaderId"] == frame["loaderId"]
                    for event in self.seen("Page.frameNavigated")):
                self.receive()

    def evaluate(self, script):
        return self.call("Runtime.evaluate", expression=script,
                         returnByValue=True)["result"].get("value")

    def each(self, selector, expression):
        """The value of the expression for each `it` that the selector finds."""
        return self.evaluate(
            f"[...document.querySelectorAll({json.dumps(selector)})].map(it => {expression})")

    def texts(self, selector):
        return self.each(selector, "it.textContent")

    def press(self, *keys):
        for key in keys:
            for phase in ("keyDown", "keyUp"):
                self.call("Input.dispatchKeyEvent", type=phase, key=key)

    def click(self, selector):
        box = self.evaluate(f"""{{
            const target = document.querySelector({json.dumps(selector)});
            target.scrollIntoView({{block: "center", inline: "center"}});
            target.getBoundingClientRect().toJSON();
        }}""")
        for phase in ("mousePressed", "mouseReleased"):
            self.call("Input.dispatchMouseEvent", type=phase, button="left", clickCount=1,
                      x=box["x"] + box["width"] / 2, y=box["y"] + box["height"] / 2)

    def resize(self, width, height):
        self.call("Emulation.setDeviceMetricsOverride", width=width, height=height,
                  deviceScaleFactor=1, mobile=False)

    def prefer(self, scheme):
        self.call("Emulation.setEmulatedMedia",
                  features=[{"name": "prefers-color-scheme", "value": scheme}])

    def screenshot(self):
        return base64.b64decode(self.call("Page.captureScreenshot")["data"])

    def requests(self):
        return [event["request"]["url"] for event in self.seen("Network.requestWillBeSent")]

    def faults(self):
        """Uncaught exceptions, and complaints such as a load that the page's policy refused."""
        return self.seen("Runtime.exceptionThrown") + [
            event for event in self.seen("Log.entryAdded") if event["entry"]["level"] == "error"]
