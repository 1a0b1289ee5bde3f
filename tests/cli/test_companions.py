"""The manual page and the completion keep in step with --help, and Vim reads the Vim files."""
import json
import os
import re
import subprocess
from pathlib import Path

from workspace import INICHECK, PATIENCE_SECONDS, Workspace

ROOT = Path(__file__).resolve().parents[2]
PACKAGING = ROOT / "packaging"
OPTION = r"(?<![\w-])--?[a-zD][a-z-]*"


class Companion(Workspace):
    def setUp(self):
        super().setUp()
        self.help = self.inicheck("--help", status=0).stdout
        self.options = set(re.findall(OPTION, self.help))
        self.commands = set(re.findall(r"^  inicheck \[?(\w+)", self.help, re.M))
        listing = self.help.partition("--check A,B")[2].partition("--ltl")[0]
        self.checks = set(re.findall(r"^ +(\w+)", listing, re.M))
        self.choices = dict(re.findall(r"(--\w+) (\w+(?:\|\w+)+)", self.help))
        self.assertTrue(self.options and self.commands and self.checks and self.choices)

    def output_of(self, *command, **options):
        done = subprocess.run(command, cwd=self.folder, stdin=subprocess.DEVNULL, text=True,
                              capture_output=True, timeout=PATIENCE_SECONDS, **options)
        self.assertEqual((done.returncode, done.stderr), (0, ""), done.stdout)
        return done.stdout


class ManualPage(Companion):
    def headings(self, section):
        """What each entry of the section is about."""
        page = (PACKAGING / "inicheck.1").read_text().replace("\\-", "-")
        text = page.partition(f".SH {section}\n")[2].partition("\n.SH ")[0]
        return re.findall(r'^\.TP\n\.BI? "?([^"\n]*)', text, re.M)

    def test_groff_finds_no_fault(self):
        self.assertIn("SYNOPSIS", self.output_of("groff", "-man", "-ww", "-Tascii", "-P-cbou",
                                                 PACKAGING / "inicheck.1"))

    def test_it_has_an_entry_for_all_that_help_names_and_no_other(self):
        entries = self.headings("OPTIONS")
        self.assertEqual(set(re.findall(OPTION, " ".join(entries))), self.options)
        self.assertLessEqual({" ".join(pair) for pair in self.choices.items()}, set(entries))
        self.assertEqual(set(self.headings("COMMANDS")), self.commands)
        self.assertEqual(set(self.headings("CHECKS")), self.checks)
        self.assertEqual(self.headings("EXIT STATUS"),
                         re.findall(r"\d", re.search("^Exit:.*", self.help, re.M)[0]))


class Completion(Companion):
    def offers(self, *words):
        script = """source "$0"; COMP_WORDS=(inicheck "$@"); COMP_CWORD=$#
                    [[ $(complete -p inicheck) =~ -F\\ ([a-z_]+) ]] && "${BASH_REMATCH[1]}"
                    printf '%s\\n' "${COMPREPLY[@]}" """
        output = self.output_of("bash", "-c", script, PACKAGING / "inicheck.bash", *words)
        return set(filter(None, output.splitlines()))

    def applies(self, option, command):
        """Asks inicheck, with a value that the option takes."""
        value = self.choices.get(option, "1").partition("|")[0]
        value = {"--check": "errors", "--trace": "full", "-D": "n=1",
                 "--define": "n=1"}.get(option, value)
        takes_value = re.search(f"{option}(, --\\w+)? \\S", self.help) and option != "-h"
        words = [option, value] if takes_value else [option]
        files = ["absent.ini"] * {"replay": 2, "lsp": 0}.get(command, 1)
        done = subprocess.run([INICHECK, command, *words, *files], cwd=self.folder,
                              stdin=subprocess.DEVNULL, capture_output=True, text=True,
                              timeout=PATIENCE_SECONDS)
        return "does not apply" not in done.stdout + done.stderr

    def test_each_command_is_offered_the_options_that_it_takes(self):
        if os.environ.get("INICHECK_SANITIZED"):
            self.skipTest("two hundred starts are slow there, and the options are the same")
        for command in self.commands:
            with self.subTest(command):
                self.assertEqual(self.offers(command, "door.ini", "-"),
                                 {each for each in self.options if self.applies(each, command)})

    def test_commands_and_values(self):
        self.assertEqual({word for word in self.offers("") if "." not in word}, self.commands)
        self.assertEqual(self.offers("door.ini", "-"), self.offers("check", "door.ini", "-"))
        self.assertEqual(self.offers("--check", ""), self.checks)
        self.assertEqual(self.offers("--check", "errors,deadl"), {"errors,deadlock"})
        self.assertEqual(self.offers("--timeout", ""), set())
        for option, values in self.choices.items():
            self.assertEqual(self.offers(option, ""), set(values.split("|")))
            self.assertEqual(self.offers(option, "="), set(values.split("|")))
        self.assertEqual(self.offers("--fairness", "=", "s"), {"strong"})

    def test_files(self):
        self.write("door two.ini", "")
        (self.folder / "doors").mkdir()
        self.assertEqual(self.offers("types", "doo"), {"door.ini", "door two.ini", "doors"})
        self.assertEqual(self.offers("replay", "door.ini", "door-"), {"door-version-1.json"})
        self.assertEqual(self.offers("--keep", "doo"), {"doors"})


class Vim(Companion):
    def ask(self, name, expression, *commands):
        """Opens the file in Vim, gives the commands, and then the value of the expression."""
        self.write("vimrc", f"set nocompatible encoding=utf-8 runtimepath^={ROOT}/editor/vim\n"
                            "set shell=/bin/sh\nfiletype plugin on\nsyntax on\n")
        commands = [*commands, f"call writefile([json_encode({expression})], 'answer')", "qall!"]
        self.output_of("vim", "-esn", "-u", "vimrc", "-i", "NONE", name,
                       *(f"+{command}" for command in commands),
                       env=os.environ | {"PATH": f"{Path(INICHECK).parent}:{os.environ['PATH']}"})
        return json.loads((self.folder / "answer").read_text())

    def groups(self, text):
        """The highlighting at the start of each word."""
        self.write("sample.ini", text)
        places = {word[0]: [number, word.start() + 1]
                  for number, line in enumerate(text.splitlines(), 1)
                  for word in re.finditer(r"\S+", line)}
        self.write("places", json.dumps(places))
        return self.ask("sample.ini", "map(json_decode(readfile('places')[0]), "
                        "{_, at -> synIDattr(synID(at[0], at[1], 1), 'name')[7:]})")

    def quickfix(self, name, options=""):
        return self.ask(name, "map(getqflist(), {_, e -> [bufname(e.bufnr), e.lnum, e.col, "
                        "e.type, substitute(e.text, '\\n', ' ', 'g')]})", f"silent make! {options}")

    def test_a_configuration_file_is_not_taken_for_a_program(self):
        self.assertEqual(self.ask("door.ini", "&filetype"), "inilang")
        self.write("php.ini", "[server]\nprocess = 4\nfunction = on\n")
        self.assertEqual(self.ask("php.ini", "&filetype"), "dosini")

    def test_highlighting(self):
        groups = self.groups('process main() { // remark\n  $(a) @every() {\n    input = Red\n'
                             '    s = "x\\" // quoted" + 12 }\n}\n//@ ltl safe { true }\n')
        expected = {"process": "Definition", "remark": "Comment", "$(a)": "Wait", "input": "",
                    "@every()": "Event", "Red": "Type", 'quoted"': "String", "12": "Number",
                    "//@": "Marker", "ltl": "Check", "safe": "", "true": "Boolean"}
        self.assertEqual({word: groups[word] for word in expected}, expected)

    def test_the_additions_count_only_in_their_places(self):
        text = ('function f() {\n  await n > 0 { n = count(i of l | i > 0) }\n  x = all(l)\n}\n'
                'reach goal { some(i, j of l | i < j) }\n//@ options "--timed"\n')
        groups = self.groups(text)
        self.assertEqual({word for word in groups if groups[word] == "Check"},
                         {"await", "count(i", "reach", "some(i,", "options"})
        groups = self.groups("function f() {\n  await = count\n  reach = options\n}\n")
        self.assertNotIn("Check", groups.values())

    def test_every_built_in_is_highlighted(self):
        names = re.findall(r'X\(\w+, "(\w+)"', (ROOT / "runtime/builtin_list.h").read_text())
        groups = self.groups("function f() {\n" + "".join(f"{name}()\n" for name in names))
        self.assertEqual({groups[f"{name}()"] for name in names}, {"Builtin", "Check"})

    def test_make_lists_each_message_once_and_no_step_of_a_trace(self):
        name = self.write("a file whose name fills the line.ini",
                          'function main() {\n  @init() {\n    println("a:1:2: error: " + zork)\n'
                          "  }\n}\n")
        entries = self.quickfix(name)
        self.assertEqual([entry[:4] for entry in entries], [[name, 3, 32, "W"], [name, 3, 32, "E"]])
        self.assertRegex(entries[1][4], r"^this .* an undefined value: `zork` \[undefined\]$")

    def test_make_passes_on_what_has_no_place(self):
        [entry] = self.quickfix("door.ini", "--jobs 0")
        self.assertIn("--jobs needs", entry[4])
