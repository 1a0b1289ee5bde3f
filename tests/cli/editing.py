"""A small client of the language server, and a test case that has one."""
import json
import os
import re
import select
import subprocess

from workspace import INICHECK, PATIENCE_SECONDS, Workspace


def framed(body):
    return b"Content-Length: %d\r\n\r\n%s" % (len(body), body)


def position_of(text, marked):
    """The position of the `‸` in `marked`, which without it is a piece of the text."""
    before, _, after = marked.partition("‸")
    lines = re.split("\r\n|\r|\n", text[:text.index(before + after) + len(before)])
    return {"line": len(lines) - 1, "character": len(lines[-1].encode("utf-16-le")) // 2}


def offset_of(text, position):
    lines = text.splitlines(keepends=True) + [""]
    start = lines[position["line"]].encode("utf-16-le")[:2 * position["character"]]
    return sum(map(len, lines[:position["line"]])) + len(start.decode("utf-16-le"))


def text_in(text, span):
    return text[offset_of(text, span["start"]):offset_of(text, span["end"])]


class Client:
    def __init__(self, folder, *options, **variables):
        self.folder, self.texts, self.diagnostics = folder, {}, {}
        self.unread, self.count = b"", 0
        self.server = subprocess.Popen([INICHECK, "lsp", *options], cwd=folder, bufsize=0,
                                       env=os.environ | variables, stdin=subprocess.PIPE,
                                       stdout=subprocess.PIPE)

    def write(self, data):
        while data:
            data = data[self.server.stdin.write(data):]

    def notify(self, method, parameters=None, **more):
        message = {"jsonrpc": "2.0", "method": method, "params": parameters, **more}
        self.write(framed(json.dumps(message).encode()))

    def receive(self):
        while True:
            head = re.match(rb"Content-Length: (\d+)\r\n\r\n", self.unread)
            if head and len(self.unread) >= head.end() + int(head[1]):
                break
            assert select.select([self.server.stdout], [], [], PATIENCE_SECONDS)[0], "no answer"
            more = self.server.stdout.read(1 << 16)
            assert more, "the server has ended"
            self.unread += more
        end = head.end() + int(head[1])
        message, self.unread = json.loads(self.unread[head.end():end]), self.unread[end:]
        if message.get("method") == "textDocument/publishDiagnostics":
            self.diagnostics[message["params"]["uri"]] = message["params"]["diagnostics"]
        return message

    def reply(self):
        return next(each for each in iter(self.receive, None) if "id" in each)

    def call(self, method, parameters=None):
        self.count += 1
        self.notify(method, parameters, id=self.count)
        reply = self.reply()
        assert reply["id"] == self.count, reply
        return reply

    def status(self, state):
        """Waits until a check is in this state, and gives its text."""
        return next(each["params"]["text"] for each in iter(self.receive, None)
                    if each.get("method") == "inicheck/status" and each["params"]["state"] == state)

    def uri(self, name):
        return (self.folder / name).as_uri()

    def item(self, name, **more):
        return {"textDocument": {"uri": self.uri(name), **more}}

    def open(self, name, text=None):
        self.texts[name] = (self.folder / name).read_text() if text is None else text
        self.notify("textDocument/didOpen", self.item(name, version=1, text=self.texts[name]))

    def change(self, name, text):
        self.texts[name] = text
        self.notify("textDocument/didChange",
                    self.item(name, version=2) | {"contentChanges": [{"text": text}]})

    def save(self, name):
        (self.folder / name).write_text(self.texts[name])
        self.notify("textDocument/didSave", self.item(name))

    def problems(self, name):
        """The file's diagnostics, once the server has dealt with all that was sent."""
        self.call("textDocument/documentSymbol", self.item(next(iter(self.texts))))
        return self.diagnostics.get(self.uri(name), [])

    def ask(self, what, name, marked):
        position = position_of(self.texts[name], marked)
        return self.call(f"textDocument/{what}", self.item(name) | {"position": position})["result"]

    def fixes(self, name, problem):
        parameters = self.item(name) | {"range": problem["range"], "context": {"diagnostics": []}}
        return self.call("textDocument/codeAction", parameters)["result"]

    def apply(self, name, fix):
        [edit] = fix["edit"]["changes"][self.uri(name)]
        text = self.texts[name]
        self.change(name, text[:offset_of(text, edit["range"]["start"])] + edit["newText"] +
                    text[offset_of(text, edit["range"]["end"]):])

    def close(self):
        """Leaves as an editor that dies does, and gives the server's exit status."""
        self.server.stdin.close()
        self.server.stdout.close()
        return self.server.wait(PATIENCE_SECONDS)


class Editing(Workspace):
    def start(self, *options, settings=None, initialize=True, **variables):
        client = Client(self.folder, *options, **variables)
        self.addCleanup(lambda: self.assertIn(client.close(), (0, 1, -9)))
        if initialize:
            client.call("initialize", {"capabilities": {}, "initializationOptions": settings})
            client.notify("initialized", {})
        return client
