"""`inicheck graph`, judged by the SVG that it draws."""
import subprocess
import xml.etree.ElementTree as ElementTree

from pictured import (BLINKER, CROSSING, DOORBELL, HOSTILE, HOSTILE_NAME, MARKUP,
                      PHILOSOPHERS, counter)
from workspace import Workspace

SVG = "{http://www.w3.org/2000/svg}"


def rows_of(group):
    return [(text.text or "").replace("\xa0", " ").strip() for text in group.iter(SVG + "text")]


class Picture:
    def __init__(self, svg):
        self.root = ElementTree.fromstring(svg)
        self.groups = list(self.root.iter(SVG + "g"))
        self.rows = rows_of(self.root)

    def of_kind(self, kind):
        return [group for group in self.groups if kind in group.get("class", "").split()]

    def labels(self, kind):
        return [rows_of(group) for group in self.of_kind(kind)]

    def ends(self, kind, rows=slice(1)):
        """The two ends of each arrow, by their first rows. Left to right is tail to head."""
        names = {node.findtext(SVG + "title"): ", ".join(rows_of(node)[rows])
                 for node in self.of_kind("node")}
        return [tuple(names[end] for end in edge.findtext(SVG + "title").split("->"))
                for edge in self.of_kind(kind)]

    def links(self, kind):
        return [set(pair) for pair in self.ends(kind)]


class GraphTest(Workspace):
    def draw(self, *arguments):
        self.inicheck("graph", *arguments, "-o", "out.svg", status=0)
        return Picture((self.folder / "out.svg").read_bytes())

    def assert_not_drawn(self, arguments, message):
        self.assert_refused(("graph", *arguments, "-o", "refused.svg"), message)
        self.assertFalse((self.folder / "refused.svg").exists())


class LargePrograms(GraphTest):
    def pipeline(self, count, extra=""):
        stages = "".join(f'process stage{i}() {{ @consume(v) [channel = "c{i}"] '
                         f'{{ produce("c{i + 1}", v) {extra} }} }}\n' for i in range(count))
        starts = " ".join(f"stage{i}()" for i in range(count))
        return self.write("long.ini",
                          f'{stages}process main() {{ @init() {{ {starts} produce("c0", 1) }} }}')

    def test_many_starts_are_put_in_words(self):
        picture = self.draw(self.pipeline(80))
        self.assertEqual(picture.rows.count("started by main"), 80)
        self.assertEqual((len(picture.of_kind("starts")), len(picture.of_kind("consumes"))),
                         (0, 80))

    def test_a_layout_ends_with_the_time(self):
        program = self.pipeline(400, 'produce("log", v)')
        self.assert_not_drawn((program, "--timeout", "1"), "too large to be drawn in the time")
        self.assert_not_drawn((program, "--memory", "1"), "too large to be drawn within --memory")
        self.inicheck("graph", program, "--timeout", "1", "-o", "out.dot", status=0)

    def test_listing_the_states_ends_with_the_memory(self):
        self.write("p.ini", "process main() { @init() { a = 0  n = 0 } @every() [time=1] { n++ } }")
        self.assert_not_drawn(("p.ini", "--show", "a", "--memory", "1"),
                              "too many states for them to be drawn within --memory")


class Rules(GraphTest):
    def test_functions_and_links(self):
        picture = self.draw("canteen.ini")
        self.assertEqual(picture.labels("cluster"),
                         [["process main()"], ["process kitchen(source)"], ["function note(x)"]])
        self.assertCountEqual(picture.labels("channel"), [["orders"], ["ready"]])
        for kind, links in {"produces": [{"line 3", "orders"}, {"line 24", "ready"}],
                            "consumes": [{"orders", "line 24"}, {"ready", "line 8"}],
                            "waits": [{"line 12", "line 8"}],
                            "updates": [{"line 8", "line 15"}, {"line 12", "line 15"}],
                            "stops": [{"line 8"}, {"line 24"}],
                            "starts": [{"line 3", "line 24"}],
                            "calls": [{"line 15", "line 31"}]}.items():
            self.assertCountEqual(picture.links(kind), links, kind)

    def test_rules_are_greyed_only_after_a_check(self):
        self.assertEqual(self.draw("canteen.ini").labels("dead"), [])
        self.assertEqual(self.draw("canteen.ini", "--check", "deadcode").labels("dead"),
                         [["line 12 · never runs", "$(r) served < 0", "served = 0"]])

    def test_waiting_both_ways_is_one_arrow(self):
        picture = self.draw(self.write("both.ini", """process main() {
          $(b) a: @every() [time=1] { println(1) }
          $(a) b: @every() [time=2] { println(2) }
        }"""))
        self.assertEqual(picture.labels("waits"), [["$ both ways"]])

    def test_update_is_linked_to_writers_of_the_same_variable_only(self):
        picture = self.draw(self.write("shared.ini", """process main() {
          @init() { a = 0  b = 0 }
          a == 0 { bump(a) }
          b == 0 { b = 1  bump(b) }
          @update(old, new) [variable=a] { println(new) }
        }
        function bump(x) { @init() { x++ } }"""))
        self.assertEqual(picture.links("updates"), [{"line 5", "line 7"}])

    def test_channels_as_values(self):
        picture = self.draw(self.write("values.ini", """process reader(source) {
          @consume(v) : [from=source] { println(v) }
        }
        function main() {
          jobs = channel()
          reader(jobs)
          jobs.produce(1).stop()
        }\n"""))
        self.assertEqual(picture.labels("channel"), [["main.jobs"]])
        self.assertEqual(picture.links("consumes"), [{"main.jobs", "line 2"}])
        self.assertEqual(picture.links("stops"), [{"line 4", "main.jobs"}])


class Traces(GraphTest):
    def test_steps_and_messages(self):
        options = ("canteen.ini", "--check", "errors")
        trace = self.report(*options, status=1)["results"][0]["trace"]
        picture = self.draw(*options, "--view", "trace")
        self.assertCountEqual([rows[0] for rows in picture.labels("step")],
                              [step["text"] for step in trace])
        self.assertCountEqual([rows[0] for rows in picture.labels("thread")],
                              {step["thread"] for step in trace})
        self.assertEqual([sender for sender, _ in picture.ends("message")],
                         ['produce("orders", 20)', 'produce("ready", n + 1)'])
        self.assertEqual([caller for caller, _ in picture.ends("spawn")], ['kitchen("orders")'])

    def test_repeated_part(self):
        options = (self.write("blinker.ini", BLINKER), "--check", "loops")
        start = self.report(*options, status=1)["results"][0]["loop_start"]
        picture = self.draw(*options, "--view", "trace")
        self.assertEqual(len(picture.of_kind("loop")), 1)
        self.assertIn(f"repeats for ever from step {start}", picture.rows)

    def test_long_trace_is_folded(self):
        picture = self.draw(self.write("long.ini", counter(500)), "--view", "trace")
        self.assertTrue(picture.of_kind("fold"))
        self.assertLess(len(picture.of_kind("step")), 100)
        self.assertIn("assert(n != 500)", picture.rows)

    def test_the_philosophers_fit_a_slide_and_say_what_they_wait_for(self):
        picture = self.draw(*PHILOSOPHERS, "--view", "trace")
        self.assertEqual([rows[0] for rows in picture.labels("thread")],
                         ["main", "philosopher", "philosopher#2", "philosopher#3"])
        for fork in "abc":
            self.assertIn(f'waits for a message on "fork {fork}"', picture.rows)
        width, height = map(float, picture.root.get("viewBox").split()[2:])
        self.assertLessEqual(width, 1280)
        self.assertLessEqual(height, 720)

    def test_a_starved_event_has_a_column(self):
        picture = self.draw(*DOORBELL, "--view", "trace")
        self.assertIn(["main.answer"], picture.labels("thread"))

    def test_the_clock_gives_the_time_and_executes_no_line(self):
        picture = self.draw(*CROSSING, "--view", "trace")
        self.assertIn("60000 ms", picture.rows)
        steps = [rows[0] for rows in picture.labels("step")]
        self.assertIn("+60000 ms", steps)
        self.assertEqual(steps.count('train = "crossing"'), 1)

    def test_no_counterexample(self):
        done = self.inicheck("graph", "canteen.ini", "--check", "loops", "--view", "trace",
                             "-o", "out.svg", status=2)
        self.assertEqual(done.stdout.split(), ["loops", "holds"])
        self.assertIn("no trace to draw", done.stderr)
        self.assertFalse((self.folder / "out.svg").exists())


class States(GraphTest):
    def test_values_and_counterexample(self):
        program = self.write("fork.ini", """function main() {
          @init() {
            x = choose(1, 2)
            x = x * 10
          }
        }""")
        picture = self.draw(program, "--view", "states", "--show", "main.x",
                            "--ltl", "[](x != 20)")
        self.assertEqual(picture.ends("taken"),
                         [("start", "main.x = 2"), ("main.x = 2", "main.x = 20")])
        self.assertEqual(picture.ends("change"),
                         [("start", "main.x = 1"), ("main.x = 1", "main.x = 10")])
        self.assertEqual(picture.labels("last"), [["main.x = 20"]])
        self.assertEqual(picture.labels("taken")[1], ["step 2", "line 4: x = x * 10"])

    def test_a_loop_that_changes_no_value_is_drawn(self):
        picture = self.draw(*DOORBELL, "--view", "states")
        self.assertIn(("waiting = true", "waiting = true"), picture.ends("edge"))
        self.assertRegex(" ".join(picture.rows), r"steps \d+ to \d+ repeat for ever")

    def test_shows_the_variables_of_main_by_default(self):
        picture = self.draw(self.write("blinker.ini", BLINKER), "--view", "states",
                            "--check", "errors")
        self.assertCountEqual(picture.ends("change"), [
            ("start", "on = false"), ("on = false", "on = true"), ("on = true", "on = false")])

    def test_both_sides_of_the_limit(self):
        # The start, and the values from 0.
        picture = self.draw(self.write("fits.ini", counter(98)), "--show", "n")
        self.assertEqual(len(picture.of_kind("node")), 100)
        self.assert_not_drawn((self.write("over.ini", counter(99)), "--show", "n"),
                              "the limit is 100 combinations")

    def test_too_many_hidden_states(self):
        self.assert_not_drawn((self.write("big.ini", counter(10**9)), "--show", "flag"),
                              "the limit is 200000 states")

    def test_bad_names(self):
        self.assert_not_drawn(("canteen.ini", "--show", "servde"), "did you mean `served`")
        self.assert_not_drawn(("canteen.ini", "--show", ","), "names no variable")


class Formats(GraphTest):
    def test_each_view_in_each_format(self):
        for view in ("rules", "states", "trace"):
            for ending, mark in {"dot": b"digraph", "png": b"\x89PNG", "pdf": b"%PDF"}.items():
                with self.subTest(view=view, ending=ending):
                    self.inicheck("graph", "canteen.ini", "--view", view, "--check", "errors",
                                  "-o", f"out.{ending}", status=0)
                    self.assertTrue((self.folder / f"out.{ending}").read_bytes().startswith(mark))

    def test_text_stays_text(self):
        program = self.write(HOSTILE_NAME, HOSTILE)
        for view in ("rules", "states", "trace"):
            self.inicheck("graph", program, "--view", view, "-o", "out.dot", status=0)
            by_dot = subprocess.run(["dot", "-Tsvg", "out.dot"], cwd=self.folder, check=True,
                                    capture_output=True)
            for picture in (self.draw(program, "--view", view), Picture(by_dot.stdout)):
                with self.subTest(view=view):
                    # A value is shown as a literal, in which the backslash is doubled.
                    markup = MARKUP.replace(r"\N", r"\\N") if view == "states" else MARKUP
                    self.assertIn(f's = "{markup}"', picture.rows)
                    self.assertIn(r't = "<!--\x1b\u202e?{{data}}"', picture.rows)
                    self.assertEqual(list(picture.root.iter(SVG + "b")), [])
