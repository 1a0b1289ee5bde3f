"""A test case for watching inicheck while it runs, and for putting other tools in its way.

Every test fails if a process or a temporary file outlasts inicheck.
"""
import json
import os
import shutil
import signal
import subprocess
import time
from pathlib import Path

from workspace import INICHECK, PATIENCE_SECONDS, Workspace

ENDLESS = ("tally.ini", "--check", "errors", "--timeout", "0")
DIRECTLY_ENDLESS = ("wanderer.ini", *ENDLESS[1:])


def wait_for(condition, what):
    """The first true value of the condition."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"waited in vain for {what}")
        time.sleep(0.01)
    return value


def status_of(process):
    """The fields of /proc/PID/status; none if it has gone."""
    try:
        lines = Path(f"/proc/{process}/status").read_text().splitlines()
    except OSError:
        return {}
    return {name: value.strip() for name, _, value in (line.partition(":") for line in lines)}


def processes_in(folder):
    """The name of each process that works in the folder or below it, by its id."""
    found = {}
    for entry in filter(str.isdigit, os.listdir("/proc")):
        try:
            if (os.readlink(f"/proc/{entry}/cwd") + "/").startswith(f"{folder.resolve()}/"):
                found[int(entry)] = status_of(entry).get("Name")
        except OSError:
            continue
    return found


def verdicts(answer):
    return [result["verdict"] for result in answer["results"]]


def messages(answer, code):
    return [each["message"] for each in answer["diagnostics"] if each["code"] == code]


class Running(Workspace):
    model = ()  # options that every command gets

    def setUp(self):
        super().setUp()
        self.temporary, self.tools = self.folder / "temporary", self.folder / "tools"
        self.temporary.mkdir()
        self.tools.mkdir()
        self.restore_tools()
        self.variables = {"TMPDIR": str(self.temporary), "PATH": str(self.tools)}
        self.addCleanup(self.assert_nothing_left)

    def restore_tools(self):
        """The PATH has these alone, so no test reaches a cluster that it has not made."""
        for tool in self.tools.iterdir():
            tool.unlink()
        for name in ("spin", "tcc", "cc", "as", "ld"):
            (self.tools / name).symlink_to(shutil.which(name))

    def remove_tools(self, *names):
        for name in names:
            (self.tools / name).unlink()

    def replace_tool(self, name, script):
        """The script has the usual PATH, and $here is the test's folder."""
        path = self.tools / name
        path.unlink(missing_ok=True)
        path.write_text(f"#!/bin/sh\nPATH='{os.environ['PATH']}'\nhere='{self.folder}'\n{script}\n")
        path.chmod(0o755)

    def replace_pan(self, script, listing=":"):
        """The script searches in pan's place, and `listing` precedes `pan -d`. $pan is real."""
        self.replace_tool("pan", f'if [ "$1" = -d ]; then\n{listing}\nexec "$pan" -d\nfi\n{script}')
        self.replace_tool("tcc", 'tcc "$@" && mv pan pan.real &&\n'
                          'sed "1a pan=$PWD/pan.real" "$here/tools/pan" >pan && chmod +x pan')

    def start(self, *arguments, **options):
        """In a process group of its own, as a shell would start it."""
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
        child = subprocess.Popen([INICHECK, *arguments, *self.model], cwd=self.folder,
                                 encoding="utf-8", env=os.environ | self.variables,
                                 stdin=subprocess.DEVNULL, start_new_session=True, **options)
        self.addCleanup(child.__exit__, None, None, None)
        self.addCleanup(child.kill)
        return child

    def finish(self, child, status):
        output, errors = child.communicate(timeout=PATIENCE_SECONDS)
        self.assertEqual(child.returncode, status, f"{output}{errors}")
        return subprocess.CompletedProcess(child.args, status, output, errors)

    def answer(self, child, status):
        return json.loads(self.finish(child, status).stdout)

    def inicheck(self, *arguments, status, **options):
        return self.finish(self.start(*arguments, **options), status)

    def pans(self):
        return [process for process, name in processes_in(self.folder).items() if name == "pan"]

    def wait_for_pans(self, count):
        return wait_for(lambda: len(pans := self.pans()) >= count and pans, f"{count} pans")

    def leftovers(self):
        workspaces = [name for _, folders, _ in os.walk(self.folder) for name in folders
                      if name.startswith("inicheck-")]
        return list(processes_in(self.folder).items()) + os.listdir(self.temporary) + workspaces

    def assert_nothing_left(self):
        try:
            wait_for(lambda: not self.leftovers(), "the end")
        except AssertionError:
            left = self.leftovers()
            for process in processes_in(self.folder):
                os.kill(process, signal.SIGKILL)
            self.fail(f"left behind: {left}")
