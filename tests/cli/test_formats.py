"""JSON, SARIF and ITF, and the care that is taken with output files."""
import json
import os
import resource
import subprocess

from workspace import DOOR, INICHECK, PATIENCE_SECONDS, Workspace


def big(number):
    return {"#bigint": str(number)}


class Json(Workspace):
    def test_steps_stand_on_their_lines(self):
        result = self.report(*DOOR, status=1)["results"][1]
        lines = (self.folder / "door.ini").read_text().splitlines()
        self.assertEqual([result[key] for key in ("check", "name", "exact", "loop_start", "stops")],
                         ["ltl", DOOR[2], True, None, False])
        self.assertTrue(result["summary"])
        for number, step in enumerate(result["trace"], 1):
            self.assertEqual((step["step"], step["file"]), (number, "door.ini"))
            self.assertTrue(step["text"])
            self.assertTrue(lines[step["line"] - 1][step["column"] - 1:].startswith(step["text"]))

    def test_values(self):
        changes = {}
        for step in self.report("values.ini", "--check", "errors", status=1)["results"][0]["trace"]:
            changes.update(step["changes"])
        self.assertEqual(changes, {
            "main.count": 7, "main.ratio": 0.5, "main.ready": True, "main.name": "ash",
            "main.sizes": [1, 2], "main.ages": {"elm": 3}, 'main.ages["oak"]': 9,
            "main.shape": {"#constructor": "Circle", "radius": 4}})

    def test_a_split_formula_has_one_result_and_replays(self):
        self.write("p.ini", "process main() { @init() { n = 0 } n < 3 { n++ } }")
        formulas = ("--ltl", "all(i of [0..70] | <>(n < 70 - i))", "--ltl", "[](n < 2)")
        found = self.report("p.ini", *formulas, "--save-trace", "trace", status=1)["results"][1:]
        again = self.report("replay", "p.ini", "trace", status=0)["results"]
        self.assertEqual([result["name"] for result in found], list(formulas[1::2]))
        self.assertEqual([(result["name"], result["trace"]) for result in again],
                         [(result["name"], result["trace"]) for result in found])

    def test_a_trace_that_stops(self):
        result = self.report("blocks.ini", "--ltl", "<>(n == 4)", status=1)["results"][1]
        self.assertEqual((result["loop_start"], result["stops"]), (None, True))


class Itf(Workspace):
    def test_every_state_has_every_variable(self):
        self.inicheck("values.ini", "--itf", "out.json", status=1)
        trace = self.load("out.json")
        self.assertNotIn("loop", trace)
        for index, state in enumerate(trace["states"]):
            self.assertEqual(state.pop("#meta")["index"], index)
            self.assertEqual(list(state), trace["vars"])
        self.assertEqual(trace["states"][0]["main.name"], {"#unserializable": "undefined"})
        self.assertEqual(trace["states"][-1], {
            "main.count": big(7), "main.ratio": {"#unserializable": "0.5"}, "main.ready": True,
            "main.name": "ash", "main.sizes": [big(1), big(2)],
            "main.ages": {"#map": [["elm", big(3)], ["oak", big(9)]]},
            "main.shape": {"tag": "Circle", "value": {"radius": big(4)}}})

    def test_loop(self):
        report = self.report("spinner.ini", "--check", "loops", "--itf", "out.json", status=1)
        self.assertEqual(self.load("out.json")["loop"], report["results"][0]["loop_start"] - 1)

    def test_a_trace_that_would_be_huge_is_refused(self):
        self.write("p.ini", "function main() { @init() { l = [] } size(l) < 2000 { l[size(l)] = 0 }"
                   "@end() { assert(false) } }")
        done = self.inicheck("p.ini", "--check", "errors", "--itf", "out.json", status=2)
        self.assertIn("violated", done.stdout)
        self.assertIn("'out.json' was not written", done.stderr)

    def test_nothing_to_write(self):
        done = self.inicheck("blocks.ini", "--ltl", "bounded", "--itf", "out.json", status=0)
        self.assertIn("no counterexample", done.stderr)
        self.assertFalse((self.folder / "out.json").exists())


class Sarif(Workspace):
    def run_of(self, *arguments, status):
        self.inicheck(*arguments, "--sarif", "out.sarif", status=status)
        return self.load("out.sarif")["runs"][0]

    def test_results_and_code_flows(self):
        (self.folder / "spinner.ini").rename(self.folder / "a b#.ini")
        run = self.run_of("a b#.ini", status=1)
        loops, dead = run["results"]
        for result, rule in ((loops, "loops"), (dead, "deadcode")):
            self.assertEqual(result["ruleId"], rule)
            self.assertEqual(run["tool"]["driver"]["rules"][result["ruleIndex"]]["id"], rule)
        place = dead["locations"][0]["physicalLocation"]
        self.assertEqual((place["artifactLocation"]["uri"], place["region"]["startLine"]),
                         ("a%20b%23.ini", 10))
        flow = loops["codeFlows"][0]["threadFlows"][0]["locations"]
        self.assertEqual(
            [step["location"]["physicalLocation"]["region"]["startLine"] for step in flow],
            [step["line"] for step in self.report("a b#.ini", status=1)["results"][2]["trace"]])

    def test_a_clean_program_has_no_results(self):
        run = self.run_of("blocks.ini", "--ltl", "bounded", status=0)
        self.assertEqual((run["results"], run["invocations"][0]["executionSuccessful"]), ([], True))

    def test_a_syntax_error_is_a_result(self):
        run = self.run_of(self.write("bad.ini", "function main( {"), status=2)
        self.assertEqual(run["results"][0]["level"], "error")
        self.assertFalse(run["invocations"][0]["executionSuccessful"])

    def flow_of(self, run):
        return run["results"][0]["codeFlows"][0]["threadFlows"][0]["locations"]

    def test_every_rule_has_help_and_every_result_a_region(self):
        self.write("p.ini", "function main() { @init() { spare = 1 } }")
        for arguments, status in (([], 0), (["--ltl", "[](absent > 0)"], 2)):
            run = self.run_of("p.ini", *arguments, status=status)
            self.assertTrue(run["results"])
            for result in run["results"]:
                region = result["locations"][0]["physicalLocation"]["region"]
                self.assertEqual((region["startLine"], region["endLine"]), (1, 1))
            for rule in run["tool"]["driver"]["rules"]:
                for member in ("shortDescription", "fullDescription", "help"):
                    self.assertTrue(rule[member]["text"])

    def test_a_message_has_no_placeholder_and_no_link(self):
        self.write("p.ini", "function main() { @init() {\nl = [4, 5]\nassert(l[0] > 4) } }")
        run = self.run_of("p.ini", "--check", "errors", status=1)
        self.assertIn(r"`l` = \[4,5\](0..1)", run["results"][0]["codeFlows"][0]["message"]["text"])
        self.write("p.ini", 'function main() { @init() {\nassert("{0}" == "[0]") } }')
        run = self.run_of("p.ini", "--check", "errors", status=1)
        self.assertIn('"{{0}}" == "[0]"', self.flow_of(run)[-1]["location"]["message"]["text"])

    def test_paths_lead_straight_to_their_files(self):
        (self.folder / "deep" / "app").mkdir(parents=True)
        os.symlink("deep/app", self.folder / "app")
        self.write("deep/part.ini", "function share(k) { @init() { return 12 % k } }")
        self.write("app/p.ini", 'import "../part.ini"\nfunction main() { @init() { share(0) } }')
        for path in ("app/p.ini", "./app//p.ini", str(self.folder / "app/p.ini")):
            result = self.run_of(path, "--check", "errors", status=1)["results"][0]
            self.assertEqual(result["locations"][0]["physicalLocation"]["artifactLocation"],
                             {"uri": "deep/part.ini"})

    def test_a_long_trace_loses_its_middle(self):
        self.write("p.ini", "function main() { @init() { n = 0 }\nn < 6000 { n++ }\n"
                   "@end() { assert(n < 6000) } }")
        flow = self.flow_of(self.run_of("p.ini", "--check", "errors", status=1))
        texts = [step["location"]["message"]["text"] for step in flow]
        self.assertEqual(len(flow), 10000)
        self.assertEqual(texts[4999],
                         f"Steps 5000 to {flow[5000]['executionOrder'] - 1} are left out")
        self.assertIn("assert(n < 6000)", texts[-1])


class StandardStreams(Workspace):
    def piped(self, *arguments, text, status):
        done = subprocess.run([INICHECK, *arguments], cwd=self.folder, input=text, text=True,
                              capture_output=True, timeout=PATIENCE_SECONDS)
        self.assertEqual(done.returncode, status, done.stderr)
        return done

    def test_an_output_has_standard_output_to_itself(self):
        members = {"--sarif": "runs", "--itf": "states", "--save-trace": "traces"}
        for option, member in members.items():
            done = self.inicheck(*DOOR, option, "-", status=1)
            self.assertIn(member, json.loads(done.stdout))
            self.assertIn("violated", done.stderr)
        self.assertTrue(self.inicheck(*DOOR, "--html", "-", status=1).stdout.endswith("</html>\n"))
        self.assertRegex(self.inicheck("graph", "door.ini", "-o", "-", status=0).stdout, "^digraph")
        self.assertEqual(self.inicheck("promela", *DOOR, "-o", "-", status=0).stdout,
                         self.inicheck("promela", *DOOR, status=0).stdout)
        self.assertFalse((self.folder / "-").exists())

    def test_a_stream_serves_one_purpose(self):
        self.assert_refused([*DOOR, "--html", "-", "--itf", "-"], "only one")
        self.assertIn("only one", self.report(*DOOR, "--itf", "-", status=2)["diagnostics"][0]
                      ["message"])
        self.assert_refused(["replay", "-", "-"], "not both")
        self.assert_refused(["simulate", "-"], "simulate needs")
        self.assert_refused(["simulate", "door.ini", "--save-trace", "-"], "simulate needs")

    def test_the_program_from_standard_input(self):
        self.write("-", "function one() { @init() { return 1 } }")
        program = 'import "-"\nfunction main() { @init() { println(one()) assert(one() > 1) } }'
        self.assertEqual(self.piped("run", "-", text=program, status=1).stdout, "1\n")
        self.assertIn("<stdin>:2:", self.piped("-", text=program, status=1).stdout)
        self.assertIn("one", self.piped("types", "./-", text="", status=0).stdout)

    def test_a_trace_from_standard_input(self):
        saved = self.inicheck(*DOOR, "--save-trace", "-", status=1).stdout
        done = self.piped("replay", "door.ini", "-", text=saved, status=0)
        self.assertIn("violated", done.stdout)

    def test_never_over_the_program_that_is_redirected(self):
        with open(self.folder / "door.ini") as program:
            done = subprocess.run([INICHECK, "-", "--html", "door.ini"], cwd=self.folder,
                                  stdin=program, capture_output=True, text=True)
        self.assertEqual(done.returncode, 2)
        self.assertIn("it is the input program", done.stderr)


class OutputFiles(Workspace):
    def snapshot(self):
        return {path.name: path.read_bytes() for path in self.folder.iterdir() if path.is_file()}

    def test_never_over_a_source(self):
        self.write("part.txt", "function one() { @init() { return 1 } }")
        self.write("whole.ini",
                   'import "part.txt"\nfunction main() { @init() { assert(one() < 1) } }')
        os.symlink("whole.ini", self.folder / "soft")
        os.link(self.folder / "part.txt", self.folder / "hard")
        before = self.snapshot()
        for option in ("--html", "--sarif", "--itf", "--save-trace"):
            for path in ("whole.ini", "./part.txt", "soft", "hard"):
                with self.subTest(f"{option} {path}"):
                    self.assert_refused(["whole.ini", option, path], f"cannot write '{path}'")
        self.assertEqual(self.snapshot(), before)

    def test_places_that_cannot_be_written(self):
        before = self.snapshot()
        self.assert_refused([*DOOR, "--html", "absent/out.html"], "no such folder")
        self.assert_refused([*DOOR, "--html", "."], "it is a folder")
        self.assert_refused([*DOOR, "--html", "out", "--itf", "./out"], "two options")
        self.assertEqual(self.snapshot(), before)

    def test_a_write_that_fails_leaves_the_old_file(self):
        self.write("out.pml", "old")
        before = self.snapshot()
        done = subprocess.run(
            [INICHECK, "promela", *DOOR, "-o", "out.pml"], cwd=self.folder, capture_output=True,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)))
        self.assertEqual(done.returncode, 2, done.stderr)
        self.assertEqual(self.snapshot(), before)

    def test_a_link_and_a_mode_are_kept(self):
        self.write("real.sarif", "old")
        (self.folder / "real.sarif").chmod(0o640)
        os.symlink("real.sarif", self.folder / "link.sarif")
        self.inicheck("types", "door.ini", "--sarif", "link.sarif", status=0)
        self.assertEqual(self.load("real.sarif")["version"], "2.1.0")
        self.assertEqual((self.folder / "real.sarif").stat().st_mode & 0o777, 0o640)

    def test_standard_output_as_a_file(self):
        done = self.inicheck("promela", *DOOR, "-o", "/dev/stdout", status=0)
        self.assertIn("proctype", done.stdout)
