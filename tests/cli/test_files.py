"""Source files as people save them, imports, and the limits on input."""
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

INICHECK = os.path.abspath(os.environ["INICHECK"])

PROGRAM = """\
//@ ltl positive { [](price > 0) }
function main() {
  @init() {
    price = 3
    println("café:" + price + "€")
  }
}
"""


def answer(number):
    return f"function answer() {{\n  @init() {{\n    return {number}\n  }}\n}}\n"


PRINT_ANSWER = "function main() {\n  @init() {\n    println(answer())\n  }\n}\n"


class Files(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def save(self, name, content):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    def inicheck(self, *arguments, text=""):
        return subprocess.run([INICHECK, *arguments], cwd=self.folder, input=text,
                              capture_output=True, encoding="utf-8", timeout=60, check=False)

    def assert_prints(self, name, expected):
        done = self.inicheck("run", name)
        self.assertEqual((done.returncode, done.stdout), (0, expected), done.stderr)

    def assert_refused(self, name, message):
        done = self.inicheck("types", name)
        self.assertEqual(done.returncode, 2)
        self.assertIn(message, done.stderr)

    def test_every_way_of_saving_gives_the_same_result(self):
        variants = {encoding: PROGRAM.encode(encoding) for encoding in
                    ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")}
        variants.update(crlf=PROGRAM.replace("\n", "\r\n"), cr=PROGRAM.replace("\n", "\r"),
                        tabs=PROGRAM.replace(" ", "\t"), nbsp=PROGRAM.replace(" ", "\u00a0"),
                        unended=PROGRAM.rstrip())
        for name, content in variants.items():
            with self.subTest(name):
                self.assert_prints(self.save(name, content), "café:3€\n")

    def test_non_breaking_spaces_in_a_formula(self):
        done = self.inicheck(self.save("a.ini", PROGRAM.replace(" ", "\u00a0")), "--json")
        self.assertEqual(done.returncode, 0, done.stdout)
        results = json.loads(done.stdout)["results"]
        self.assertIn("positive", [result.get("name") for result in results])

    def test_places_count_characters_whatever_the_encoding(self):
        broken = PROGRAM.replace('"€")', '"€" +)').replace("\n", "\r\n")
        for encoding in ("utf-8", "utf-16", "cp1252"):
            with self.subTest(encoding):
                self.assert_refused(self.save("a.ini", broken.encode(encoding)),
                                    "a.ini:5:36: error:")

    def test_any_file_name(self):
        for name in ("two words.INI", "résumé's \"draft\".txt", os.fsdecode(b"caf\xe9.ini")):
            with self.subTest(ascii(name)):
                self.assert_prints(self.save(name, PROGRAM), "café:3€\n")

    def test_a_program_from_a_pipe(self):
        self.assertEqual(self.inicheck("types", "/dev/stdin", text=PROGRAM).returncode, 0)

    def test_what_is_not_a_program(self):
        self.assert_refused("absent.ini", "cannot read 'absent.ini'")
        self.assert_refused(".", "directory")
        self.assert_refused(self.save("a.ini", b"PK\3\4\0\0" + bytes(range(256))),
                            "not a text file")
        for settings in ("[server]\nport = 80\n",
                         "; it's old\nname=x (y)\n\n[General Options]\nk: v\n"):
            self.assert_refused(self.save("a.ini", settings), "configuration file")

    def test_the_size_limit(self):
        largest = PROGRAM.encode().ljust(16 * 1024 * 1024)
        self.assertEqual(self.inicheck("types", self.save("a.ini", largest)).returncode, 0)
        self.assert_refused(self.save("a.ini", largest + b" "), "16 MB")
        self.assert_refused("/dev/zero", "16 MB")

    def test_control_characters_do_not_reach_the_terminal(self):
        done = self.inicheck("types", self.save("\x1b[2J.ini", "function \x1b[2J\x07"))
        self.assertEqual(done.returncode, 2)
        self.assertNotRegex(done.stdout + done.stderr, "[\x07\x1b]")

    def test_an_import_is_looked_for_beside_the_file_first(self):
        self.save("answer.ini", answer(1))
        program = self.save("sub/main.ini", 'import "answer.ini"\n' + PRINT_ANSWER)
        self.assert_prints(program, "1\n")
        self.save("sub/answer.ini", answer(2))
        self.assert_prints(program, "2\n")

    def test_a_file_is_read_once_under_any_name(self):
        self.save("answer.ini", answer(1))
        self.save("sub/more.ini", 'import "../answer.ini"\n')
        imports = 'import "answer.ini"\nimport "sub/more.ini"\n'
        self.assert_prints(self.save("main.ini", imports + PRINT_ANSWER), "1\n")

    def test_a_cycle_is_named(self):
        self.save("a.ini", 'import "b.ini"\n')
        self.save("b.ini", 'import "a.ini"\n')
        self.assert_refused(self.save("main.ini", 'import "a.ini"\n' + PROGRAM),
                            "a.ini -> b.ini -> a.ini")

    def test_a_library_on_disk_wins(self):
        program = self.save("main.ini", 'import "ini/lib/math.ini"\nprintln(mod(7, 4))\n')
        self.assert_prints(program, "3\n")
        self.save("ini/lib/math.ini", "function mod(a, b) {\n  return 0\n}\n")
        self.assert_prints(program, "0\n")

    def test_an_import_takes_effect_where_it_stands(self):
        self.save("new.ini", "function version() {\n  return 2\n}\n")
        program = 'function version() {\n  return 1\n}\nprint(version())\n'
        program += 'import "new.ini"\nprintln(version())\n'
        self.assert_prints(self.save("main.ini", program), "12\n")


if __name__ == "__main__":
    unittest.main()
