"""The language server, message by message."""
import os
import re
import signal
import time
from pathlib import Path

from editing import Editing, framed, position_of, text_in
from workspace import PATIENCE_SECONDS

ROOT = Path(__file__).resolve().parents[2]
SHAPES = """type Shape = Box[width: Int] | Dot[]
// Twice the number.
function double(n) {
  @init() { return n * 2 }
}
"""
PROGRAM = """import "my shapes.ini"
process main() {
  @init() {
    box = Box[width = 2]
    total = double(box.width)
  }
  tick: @every() [time = 5] && total < 9 {
    mine = total + 1
    println("😀é" + mine)
    total = mine
  }
  $(tick) total == 9 {
    stop(tick)
    clear(total)
  }
}
ltl small { [](total != 10) }
"""
FAULTY = """function main() {
  @init() {
    x = choose(0, 3)
    case x > 5 {
      println("never")
    }
    println("😀") assert(x < 3)
  }
}
"""
ENDLESS = """function main() {
  @init() { a = 0 b = 0 }
  true { a = (a * 31 + choose(0, 9)) % 1000003 b = (b + a) % 1000003 assert(a + b > -1 - a % 7) }
}
ltl far { [](a * 1000 + b != -5) }
"""


def in_main(statements):
    return f"function main() {{\n  @init() {{\n    {statements}\n  }}\n}}\n"


def codes(problems):
    return [each["code"] for each in problems]


class WithProgram(Editing):
    def setUp(self):
        super().setUp()
        self.write("my shapes.ini", SHAPES)
        self.client = self.start()
        self.client.open("main.ini", PROGRAM)


class Diagnostics(WithProgram):
    def test_they_follow_unsaved_text_in_utf16_with_any_line_ends(self):
        self.assertEqual(self.client.problems("main.ini"), [])
        for line_end in ("\n", "\r\n", "\r"):
            text = in_main('println("😀😀é" + 2 * true)').replace("\n", line_end)
            self.client.change("main.ini", text)
            [problem] = self.client.problems("main.ini")
            self.assertEqual((problem["severity"], problem["range"]["start"]),
                             (1, position_of(text, "‸true")))
            self.assertEqual(text_in(text, problem["range"]), "true")
        self.client.change("main.ini", in_main("unread = 1"))
        [problem] = self.client.problems("main.ini")
        self.assertEqual((problem["severity"], problem["code"]), (2, "never-read"))

    def test_a_change_may_have_a_range(self):
        span = {"start": position_of(PROGRAM, 'é" + ‸mine'), "end": position_of(PROGRAM, "mine‸)")}
        self.client.notify("textDocument/didChange", self.client.item("main.ini", version=2) |
                           {"contentChanges": [{"range": span, "text": "mien"}]})
        [problem] = self.client.problems("main.ini")
        self.assertIn("'mien' is read but never assigned", problem["message"])

    def test_an_import_is_read_from_the_editor_until_it_is_closed(self):
        self.client.open("my shapes.ini")
        self.client.change("my shapes.ini", SHAPES.replace("(n)", "(n, m)"))
        [problem] = self.client.problems("main.ini")
        self.assertEqual(problem["code"], "argument-count")
        self.assertEqual(problem["relatedInformation"][0]["location"]["uri"],
                         self.client.uri("my shapes.ini"))
        self.client.notify("textDocument/didClose", self.client.item("my shapes.ini"))
        self.assertEqual(self.client.problems("main.ini"), [])

    def test_an_error_in_an_import_shows_there_once_and_at_the_import(self):
        self.write("my shapes.ini", SHAPES.replace("n * 2", "n *"))
        self.client.notify("workspace/didChangeWatchedFiles",
                           {"changes": [{"uri": self.client.uri("my shapes.ini"), "type": 2}]})
        [pointer] = self.client.problems("main.ini")
        self.assertEqual(text_in(PROGRAM, pointer["range"]), "my shapes.ini")
        self.assertEqual(codes(self.client.problems("my shapes.ini")), ["syntax"])
        self.client.open("my shapes.ini")
        self.assertEqual(codes(self.client.problems("my shapes.ini")), ["syntax"])
        self.client.change("my shapes.ini", SHAPES)
        self.assertEqual(self.client.problems("my shapes.ini"), [])
        self.assertEqual(self.client.problems("main.ini"), [])

    def test_an_import_need_never_have_been_saved(self):
        self.client.change("main.ini", PROGRAM.replace("my shapes", "fresh"))
        self.assertEqual(codes(self.client.problems("main.ini")), ["missing-import"])
        self.client.open("fresh.ini", SHAPES)
        self.assertEqual(self.client.problems("main.ini"), [])

    def test_a_configuration_file_is_left_alone(self):
        self.client.open("php.ini", "[server]\nport = 80\n")
        self.assertEqual(self.client.problems("php.ini"), [])

    def test_text_with_a_nul_is_reported(self):
        self.client.change("main.ini", PROGRAM + "\0")
        self.assertEqual(codes(self.client.problems("main.ini")), ["unreadable-file"])

    def test_the_command_line_says_how_strict_to_be(self):
        client = self.start("--strict")
        client.open("main.ini", in_main("launch()"))
        self.assertEqual([each["severity"] for each in client.problems("main.ini")], [1])

    def test_so_does_an_options_line(self):
        self.client.change("main.ini", 'options "--strict"\n' + in_main("launch()"))
        self.assertEqual([each["severity"] for each in self.client.problems("main.ini")], [1])
        self.client.change("main.ini", 'options "--html x"\n' + in_main("println(1)"))
        self.assertEqual(codes(self.client.problems("main.ini")), ["bad-options"])


class Questions(WithProgram):
    def hover(self, marked):
        return (self.client.ask("hover", "main.ini", marked) or {}).get("contents", {}).get("value")

    def definition(self, marked):
        found = self.client.ask("definition", "main.ini", marked)
        name = "main.ini" if found["uri"] == self.client.uri("main.ini") else "my shapes.ini"
        self.assertEqual(found["uri"], self.client.uri(name))
        text = self.client.texts.get(name, SHAPES)
        return name, found["range"]["start"]["line"] + 1, text_in(text, found["range"])

    def offers(self, marked):
        return {each["label"]: each for each in self.client.ask("completion", "main.ini", marked)}

    def test_hover(self):
        for marked, expected in {
                'é" + ‸mine': "mine: Int\n```\nEach run of this handler has its own",
                "(b‸ox.": "box: Shape", "box.w‸idth": "width: Int", "[](to‸tal": "total: Int",
                "dou‸ble": "// Twice the number.\nfunction double(n): ", "cl‸ear": "clear(x)",
                "@ev‸ery": "A timer", "stop(ti‸ck": "tick: @every()", "B‸ox[": "type Shape",
                "pro‸cess": "thread"}.items():
            with self.subTest(marked):
                self.assertIn(expected, self.hover(marked))
        for marked in ('"😀‸é"', "[ti‸me", "= ‸2]", "my sh‸apes"):
            self.assertIsNone(self.hover(marked), marked)

    def test_definition(self):
        for marked, expected in {
                "clear(tot‸al": ("main.ini", 5, "total"), "$(ti‸ck": ("main.ini", 7, "tick"),
                "[](‸total": ("main.ini", 5, "total"), "dou‸ble": ("my shapes.ini", 3, "double"),
                "B‸ox[": ("my shapes.ini", 1, "Box"), "box.wi‸dth": ("my shapes.ini", 1, "width"),
                "my sh‸apes": ("my shapes.ini", 1, "")}.items():
            self.assertEqual(self.definition(marked), expected)
        self.assertIsNone(self.client.ask("definition", "main.ini", "prin‸tln"))

    def test_answers_go_on_while_the_text_has_a_syntax_error(self):
        self.client.change("main.ini", PROGRAM.replace("    box = ", "    println(\n\n    box = "))
        self.assertEqual(codes(self.client.problems("main.ini")), ["unclosed-bracket"])
        self.assertIn("total: Int", self.hover("clear(to‸tal"))
        self.assertEqual(self.definition("clear(to‸tal"), ("main.ini", 7, "total"))
        self.assertEqual(self.offers("println(‸\n")["box"]["detail"], "box: Shape")

    def test_a_file_that_never_parsed_has_its_names_too(self):
        self.client.open("new.ini", in_main("depth = 1\n x = de +"))
        self.assertLessEqual({"depth", "main", "size"}, {
            each["label"] for each in self.client.ask("completion", "new.ini", "de‸ +")})

    def test_completion_knows_what_can_stand_there(self):
        inside, outside = self.offers("total = ‸mine"), self.offers("    ‸stop")
        self.assertLessEqual({"mine", "total", "tick", "double", "Box", "println", "await"},
                             set(inside))
        self.assertFalse({"n", "width", "every", "running", "keys", "else"} & set(inside))
        self.assertEqual(set(inside) - set(outside), {"mine"})
        self.assertEqual(set(self.offers("box.‸width")), {"width"})
        self.assertLessEqual({"total", "running"}, set(self.offers("[](‸total")))
        self.assertEqual(self.offers('"😀‸é'), {})
        self.client.change("main.ini", PROGRAM.replace("  $(tick)", "  @\n  $(tick)"))
        events = self.offers("  @‸\n")
        self.assertEqual(set(events), {"init", "end", "error", "every", "cron", "consume", "update",
                                       "read_keyboard"})
        self.assertEqual(events["every"]["insertText"], "every() [time = 1000]")

    def test_a_quantifier_has_variables_of_its_own(self):
        self.client.change("main.ini", in_main("await all(each of [0..2] | each < 3)"))
        self.assertEqual(self.definition("| ea‸ch"), ("main.ini", 3, "each"))
        self.assertIn("each", self.offers("< ‸3"))
        self.assertNotIn("each", self.offers("‸await"))
        self.assertIn("every element", self.hover("a‸ll("))

    def test_every_built_in_is_offered_and_explained(self):
        offered = self.offers("[](‸total")
        self.client.change("main.ini", "function main() {\n  println([1].size())\n}\n")
        offered |= self.offers("  ‸println")
        for name in re.findall(r'X\(\w+, "(\w+)"', (ROOT / "runtime/builtin_list.h").read_text()):
            self.assertIn("documentation", offered[name], name)

    def test_outline(self):
        def outline(name):
            reply = self.client.call("textDocument/documentSymbol", self.client.item(name))
            return {each["name"]: [child["name"] for child in each["children"]]
                    for each in reply["result"]}
        self.assertEqual(outline("main.ini"), {"small": [], "main": [
            "@init()", "tick: @every() [time = 5] && total < 9", "$(tick) total == 9"]})
        self.client.open("my shapes.ini")
        self.assertEqual(outline("my shapes.ini"), {"Shape": ["Box", "Dot"], "double": ["@init()"]})


class Protocol(Editing):
    def test_a_broken_message_gets_an_error_and_the_next_its_answer(self):
        client = self.start()
        client.open("main.ini", FAULTY)
        for data, code in [(framed(b"{oops"), -32700), (framed(b'"\xff"'), -32700),
                           (framed(b""), -32700), (framed(b"[" * 100000), -32700),
                           (b"Content-Type: x\r\n\r\n{}", -32700),
                           (b"Content-Length: -1\r\n\r\n", -32700),
                           (b"Content-Length: 99999999999999999999\r\n\r\n{}", -32700),
                           (b'Content-Length: 3\r\n\r\n{"id": 1}', -32700),
                           (framed(b"[1]"), -32600), (framed(b'{"id": 7}'), -32600),
                           (framed(b'{"id": {}, "method": "shutdown"}'), -32600),
                           (framed(b'{"id": "a", "method": "no/such"}'), -32601),
                           (framed(b'{"id": 1, "method": "textDocument/hover"}'), -32602)]:
            with self.subTest(data[:50]):
                client.write(data)
                self.assertEqual(client.reply()["error"]["code"], code)
                self.assertIn("x: Int", str(client.ask("hover", "main.ini", "‸x = ")))
        reply = client.call("textDocument/hover", client.item("main.ini") | {"position": {}})
        self.assertEqual(reply["error"]["code"], -32602)

    def test_a_message_may_come_byte_by_byte(self):
        client = self.start(initialize=False)
        for byte in framed(b'{"id": 5, "method": "initialize"}'):
            client.write(bytes([byte]))
        self.assertEqual(client.reply()["result"]["capabilities"]["positionEncoding"], "utf-16")

    def test_its_life(self):
        client = self.start(initialize=False)
        self.assertEqual(client.call("shutdown")["error"]["code"], -32002)
        client.call("initialize", {})
        self.assertEqual(client.call("initialize", {})["error"]["code"], -32600)
        self.assertIsNone(client.call("shutdown")["result"])
        self.assertEqual(client.call("shutdown")["error"]["code"], -32600)
        client.notify("exit")
        self.assertEqual(client.server.wait(PATIENCE_SECONDS), 0)
        self.assertEqual(self.start().close(), 1)

    def test_it_takes_no_file_and_writes_none(self):
        self.assert_refused(["lsp", "door.ini"], "takes no file")
        self.assert_refused(["lsp", "--html", "page"], "does not apply")


class Checks(Editing):
    def checked(self, text, *options, **variables):
        client = self.start(*options, **variables)
        client.open("main.ini", text)
        client.save("main.ini")
        return client, client.status("done"), client.problems("main.ini")

    def test_a_violation_has_its_trace_and_dead_code_is_greyed_until_the_next_edit(self):
        client, status, problems = self.checked(FAULTY)
        self.assertEqual(status, "2 violated, 3 hold")
        failure, dead = problems
        self.assertIn("x < 3", text_in(FAULTY, failure["range"]))
        first, *_, last = failure["relatedInformation"]
        self.assertEqual(first["message"], "step 1, main: x = choose(0, 3) ⇒ main.x = 3")
        self.assertEqual(text_in(FAULTY, last["location"]["range"]), "assert(x < 3)")
        self.assertEqual((dead["tags"], text_in(FAULTY, dead["range"])), ([1], 'println("never")'))
        client.change("main.ini", FAULTY + "\n")
        self.assertEqual(client.problems("main.ini"), [])

    def test_saving_an_import_checks_the_program_and_opening_it_keeps_the_verdicts(self):
        self.write("main.ini", 'import "part.ini"\n' + in_main("check(1)"))
        client = self.start("--check", "errors")
        client.open("main.ini")
        client.open("part.ini", "function check(n) {\n  @init() { assert(n > 1) }\n}\n")
        client.save("main.ini")
        self.assertEqual(client.status("done"), "not checked: it has unsaved changes")
        client.save("part.ini")
        client.status("running")
        self.assertEqual(client.status("done"), "1 violated")
        client.notify("textDocument/didClose", client.item("part.ini"))
        client.open("part.ini")
        [failure] = client.problems("part.ini")
        self.assertEqual(failure["range"]["start"]["line"], 1)

    def test_what_keeps_a_check_from_a_verdict_is_shown(self):
        _, status, [problem] = self.checked(FAULTY, PATH="/nowhere")
        self.assertIn("not checked", status)
        self.assertIn("spin", problem["message"].lower())
        _, status, problems = self.checked(ENDLESS, "--check", "ltl", "--timeout", "0.2")
        self.assertEqual((status, problems[-1]["severity"]), ("1 inconclusive", 3))
        self.assertEqual(problems[-1]["range"]["start"]["line"], 4)

    def test_a_question_has_its_answer_at_its_block(self):
        text = in_main("x = choose(0, 3)") + "reach yes { x == 2 }\nreach no { x == 4 }\n"
        _, _, problems = self.checked(text, "--check", "reach")
        self.assertEqual([(each["severity"], each["range"]["start"]["line"],
                           len(each.get("relatedInformation", []))) for each in problems],
                         [(4, 5, 1), (1, 6, 0)])

    def test_checks_can_be_turned_off(self):
        client = self.start(settings={"checkOnSave": False})
        client.open("main.ini", FAULTY)
        client.save("main.ini")
        client.problems("main.ini")
        self.assertEqual(Path(f"/proc/{client.server.pid}/task/{client.server.pid}/children")
                         .read_text(), "")


def descendants(pid):
    try:
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    except OSError:
        return []
    return [each for child in children for each in (child, *descendants(child))]


def name_if_alive(pid):
    try:
        name, state = re.search(r"\((.*)\) (\S)", Path(f"/proc/{pid}/stat").read_text()).groups()
    except OSError:
        return None
    return None if state == "Z" else name


class Children(Editing):
    def await_true(self, condition):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not condition():
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.01)

    def searching(self):
        """A client whose check has got as far as pan, and the processes that do it."""
        client = self.start("--timeout", "0", "--jobs", "1", "--check", "ltl")
        client.open("main.ini", ENDLESS)
        client.save("main.ini")
        client.status("running")
        self.await_true(lambda: "pan" in map(name_if_alive, descendants(client.server.pid)))
        self.assertIn("a: Int", str(client.ask("hover", "main.ini", "‸a = 0")))
        return client, descendants(client.server.pid)

    def test_the_next_edit_ends_them(self):
        client, children = self.searching()
        client.change("main.ini", ENDLESS + "\n")
        client.status("outdated")
        self.await_true(lambda: not any(map(name_if_alive, children)))

    def test_none_outlives_the_server(self):
        for leave in (lambda client: client.notify("exit"), lambda client: client.close(),
                      lambda client: client.server.terminate()):
            client, children = self.searching()
            leave(client)
            client.server.wait(PATIENCE_SECONDS)
            self.assertEqual(list(filter(name_if_alive, children)), [])

    def test_nor_one_that_is_killed(self):
        client, children = self.searching()
        os.kill(client.server.pid, signal.SIGKILL)
        self.await_true(lambda: not any(map(name_if_alive, children)))
