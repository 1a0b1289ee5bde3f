"""A test case with a folder of its own, in which inicheck runs on copies of programs/."""
import fcntl
import json
import os
import pty
import select
import shutil
import struct
import subprocess
import tempfile
import termios
import unittest
from pathlib import Path

INICHECK = os.path.abspath(os.environ.get("INICHECK", "build/inicheck"))
PROGRAMS = Path(__file__).resolve().parent / "programs"
PATIENCE_SECONDS = 60
DIRECT, HOSTED = ("--model", "direct"), ("--model", "hosted")
DOOR = ("door.ini", "--ltl", "[]!(open && moving)")


class Terminal:
    """inicheck on a pseudo-terminal of 80 by 24."""

    def __init__(self, folder, arguments, variables):
        self.master, self.slave = pty.openpty()
        fcntl.ioctl(self.slave, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
        environment = os.environ | {"TERM": "xterm", "NO_COLOR": ""} | variables
        self.child = subprocess.Popen([INICHECK, *arguments], cwd=folder, env=environment,
                                      stdin=self.slave, stdout=self.slave, stderr=self.slave)
        self.unread = b""

    def read_until(self, text):
        """What is written up to and with the text."""
        while text.encode() not in self.unread:
            if not select.select([self.master], [], [], PATIENCE_SECONDS)[0]:
                raise AssertionError(f"{text!r} never came after {self.unread!r}")
            self.unread += os.read(self.master, 65536)
        before, found, self.unread = self.unread.partition(text.encode())
        return (before + found).decode()

    def type(self, keys):
        os.write(self.master, keys.encode())

    def close(self):
        self.child.terminate()
        self.child.wait(PATIENCE_SECONDS)
        os.close(self.master)
        os.close(self.slave)


class Workspace(unittest.TestCase):
    def setUp(self):
        self.folder = Path(tempfile.mkdtemp())
        self.addCleanup(shutil.rmtree, self.folder)
        shutil.copytree(PROGRAMS, self.folder, dirs_exist_ok=True)

    def write(self, name, text):
        (self.folder / name).write_text(text)
        return name

    def load(self, name):
        return json.loads((self.folder / name).read_text())

    def inicheck(self, *arguments, status, stdout=subprocess.PIPE):
        done = subprocess.run([INICHECK, *arguments], cwd=self.folder, stdin=subprocess.DEVNULL,
                              stdout=stdout, stderr=subprocess.PIPE, encoding="utf-8",
                              timeout=PATIENCE_SECONDS)
        self.assertEqual(done.returncode, status, f"{done.stdout}{done.stderr}")
        return done

    def report(self, *arguments, status):
        done = self.inicheck(*arguments, "--json", status=status)
        self.assertEqual(done.stderr, "")
        return json.loads(done.stdout)

    def assert_refused(self, arguments, message):
        done = self.inicheck(*arguments, status=2)
        self.assertEqual(done.stdout, "")
        self.assertIn(message, done.stderr)
        self.assertEqual(done.stderr.count("error:"), 1, done.stderr)

    def terminal(self, *arguments, **variables):
        terminal = Terminal(self.folder, arguments, variables)
        self.addCleanup(terminal.close)
        return terminal
