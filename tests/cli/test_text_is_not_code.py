"""Checking executes no external, and no text of the user's becomes C, Promela or shell code."""
import json
import os
import re
import subprocess
from pathlib import Path

from workspace import HOSTED, INICHECK, PATIENCE_SECONDS, Workspace

# Each would get out of a quotation or a comment of some language, and leave its mark.
ESCAPES = [
    "$(touch MARK)`touch MARK`",
    "'; touch MARK; '",
    '"; touch MARK; "',
    '"); system("touch MARK"); ("',
    '*/ c_code { system("touch MARK"); } /*',
    "*\\\n/ MARK /*",
    "*??/\n/ MARK /*",
    "\n#error MARK\n",
    "\r#error MARK\r",
    "%s%s%n MARK @FLAGS@ @OPTION@",
]
TOOLS = {"inicheck", "spin", "sh", "cat", "tcc", "pan"}  # Spin starts cat through sh


def literal(text):
    return json.dumps(text)


class Watched(Workspace):
    def watch(self, *arguments, status, **variables):
        """Runs inicheck, requires that it starts nothing but its tools, and gives its output."""
        # LeakSanitizer does not work under strace.
        variables["ASAN_OPTIONS"] = os.environ.get("ASAN_OPTIONS", "") + ":detect_leaks=0"
        done = subprocess.run(
            ["strace", "-f", "-s9999", "-e", "trace=execve,connect", "-o", "calls", INICHECK,
             *arguments], cwd=self.folder, env=os.environ | variables, input="typed\n", text=True,
            capture_output=True, timeout=PATIENCE_SECONDS)
        self.assertEqual(done.returncode, status, done.stdout + done.stderr)
        calls = (self.folder / "calls").read_text()
        starts = re.findall(r'execve\("(.*?)", (\[.*)', calls)
        self.assertEqual({Path(program).name for program, _ in starts}, TOOLS)
        for program, words in starts:
            if Path(program).name not in ("inicheck", "pan"):
                self.assertNotIn("MARK", words)
        self.assertNotIn("connect(", calls)
        self.assertEqual(list(self.folder.rglob("MARK")), [])
        return done.stdout


class Externals(Watched):
    def assert_not_executed(self, program):
        """The last statement fails, so the search and the replay have both passed the others."""
        before = (self.folder / "door.ini").read_text()
        output = self.watch(self.write("outside.ini", program), "--check", "errors", "--json",
                            status=1)
        [result] = json.loads(output)["results"]
        self.assertEqual(result["trace"][-1]["text"], "assert(false)")
        self.assertEqual((self.folder / "door.ini").read_text(), before)

    def test_bindings_and_names_from_the_c_library(self):
        self.assert_not_executed(f"""
            launch(String)->Int => "java.lang.Runtime", "exec(..)"
            quit(Int)->Void => "java.lang.System", "exit(..)"
            function main() {{
              @init() {{
                launch("touch {self.folder}/MARK")
                system("touch {self.folder}/MARK")
                unlink("{self.folder}/door.ini")
                quit(0)
                abort()
                println("this would spoil the JSON")
                sleep(2000000000)
                assert(false)
              }}
            }}""")

    def test_the_library_for_files(self):
        self.assert_not_executed(f"""
            import "ini/lib/io.ini"
            function main() {{
              mkdirs(file("{self.folder}/MARK"))
              file_write_content(file("{self.folder}/door.ini"), "gone")
              assert(false)
            }}""")


class Text(Watched):
    def write_hostile(self):
        """Each text is a value, a channel, a comment, and part of a formula and of a file name."""
        rules = "".join(f"""
            @consume(v) [channel={literal(text)}] {{ // {literal(text)}
              said = {literal(text)}
              stop(e{i})
            }}""".replace("@consume", f"e{i}: @consume") for i, text in enumerate(ESCAPES))
        program = f"""process main() {{
            @init() {{ said = ""  produce({literal(ESCAPES[4])}, 1) }}{rules}\n}}"""
        formula = "[](" + " && ".join(f"said != {literal(text)}" for text in ESCAPES) + ")"
        name = "".join(ESCAPES[:3]) + "\n#error MARK\n*" + "/ MARK *\\\n" + "/ MARK.ini"
        (self.folder / name).parent.mkdir(parents=True)
        return self.write(name, program), "--ltl", formula

    def search_hostile(self, *options):
        """Gives the model that was searched."""
        scratch = self.folder / "".join(ESCAPES[:3])
        scratch.mkdir()
        output = self.watch(*self.write_hostile(), "--json", "--keep", "kept", *options, status=1,
                            TMPDIR=str(scratch))
        last_step = json.loads(output)["results"][-1]["trace"][-1]
        self.assertEqual(last_step["changes"], {"main.said": ESCAPES[4]})
        return (self.folder / "kept/model.pml").read_text()

    def test_the_hosted_model_has_none_of_it(self):
        self.inicheck("door.ini", "--check", "races", "--keep", "harmless", *HOSTED, status=1)
        self.assertEqual(self.search_hostile(*HOSTED),
                         (self.folder / "harmless/model.pml").read_text())

    def test_the_searched_model_has_it_only_in_comments(self):
        model = self.search_hostile()
        self.assertNotIn("needs inicheck's runtime", model)
        self.assert_only_in_comments(model)

    def assert_only_in_comments(self, model):
        self.assertIn("MARK", model)
        self.write("model.pml", model)
        done = subprocess.run(["gcc", "-E", "-trigraphs", "-xc", "model.pml"], cwd=self.folder,
                              capture_output=True, text=True, timeout=PATIENCE_SECONDS, check=True)
        self.assertNotRegex(done.stdout, r"(?<!\w)MARK(?!\w)")
        subprocess.run(["spin", "-a", "model.pml"], cwd=self.folder, capture_output=True,
                       timeout=PATIENCE_SECONDS, check=True)

    def test_the_printed_model_has_it_only_in_comments(self):
        model = self.inicheck("promela", *self.write_hostile(), status=0).stdout
        self.assertNotIn("needs inicheck's runtime", model)
        self.assert_only_in_comments(model)

    def test_one_that_needs_the_runtime_has_none_of_it(self):
        name = self.write(self.write_hostile()[0],
                          "function main() { @init() { x = 0.5 } x < 2.0 { x = x * 1.5 } }")
        model = self.inicheck("promela", name, status=0).stdout
        self.assertIn("needs inicheck's runtime", model)
        self.assertNotIn("MARK", model)

    def test_names_that_mean_something_to_spin_or_to_c(self):
        names = "c_code run timeout linux errno now uerror static chan ltl never np_".split()
        sets = "\n".join(f"{name} = {i}" for i, name in enumerate(names))
        self.write("names.ini", f"function main() {{\n@init() {{\n{sets}\n}}\n}}")
        formula = "<>(" + " && ".join(f"{name} == {i}" for i, name in enumerate(names)) + ")"
        self.watch("names.ini", "--ltl", formula, status=0)
        self.inicheck("promela", "names.ini", "--ltl", formula, "-o", "model.pml", status=0)
        done = subprocess.run("spin -a model.pml && tcc -w -o pan pan.c && ./pan -a -w10",
                              shell=True, cwd=self.folder, capture_output=True, text=True,
                              timeout=PATIENCE_SECONDS)
        self.assertIn("errors: 0", done.stdout)
