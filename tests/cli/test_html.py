"""`--html`, in a real browser."""
import json

from browser import Browser
from pictured import (BLINKER, CROSSING, DOORBELL, HOSTILE, HOSTILE_NAME, MARKUP, PHILOSOPHERS,
                      counter)
from workspace import DOOR, Workspace


class Page(Workspace):
    @classmethod
    def setUpClass(cls):
        cls.browser = Browser()
        cls.addClassCleanup(cls.browser.close)

    def open(self, *arguments, status=1, fragment=""):
        report = self.report(*arguments, "--html", "page.html", status=status)
        self.address = (self.folder / "page.html").as_uri()
        self.browser.open(self.address + fragment)
        return report

    def open_trace(self, program, check, **options):
        return self.open(program, "--check", check, **options)["results"][0]

    def tearDown(self):
        self.assertEqual(self.browser.faults(), [])
        self.assertEqual(self.browser.requests(), [self.address])

    def lines(self, selector):
        return self.browser.each(selector, "Number(it.dataset.line)")

    def position(self):
        return int(self.browser.texts("#position")[0].split()[1])

    def table(self, group, part):
        return dict(zip(self.browser.texts(f"#{group} .name"),
                        self.browser.texts(f"#{group} {part}")))

    def step_to(self, trace, text):
        number = next(step["step"] for step in trace if step["text"] == text)
        self.browser.click(f'#chart [data-step="{number}"]')
        self.assertEqual(self.position(), number)

    def test_verdicts_assumptions_and_dead_lines(self):
        report = self.open("canteen.ini")
        self.assertEqual(self.browser.each("#checks button", "it.title"),
                         [f"{each['name']}: {each['verdict']}" for each in report["results"]])
        self.assertEqual(self.browser.texts("#assumptions li"),
                         [text.replace("`", "") for text in report["assumptions"]])
        self.assertEqual(self.lines("#source .dead"), [13])
        self.assertEqual(self.browser.texts("#source code"),
                         (self.folder / "canteen.ini").read_text().splitlines())

    def test_only_a_counterexample_has_a_stepper(self):
        self.open("canteen.ini")
        for button, has_stepper in ((".holds", False), (".violated", True)):
            self.browser.click(f"#checks {button}")
            self.assertEqual(self.browser.each("#stepper", "it.checkVisibility()"), [has_stepper])

    def test_page_without_a_violation(self):
        self.open("canteen.ini", "--check", "loops", status=0)
        self.browser.press("ArrowRight", "End", "p")
        self.assertEqual(self.browser.texts("#summary strong"), ["holds"])
        self.assertEqual(self.lines("#source .current"), [])

    def test_arrow_keys_follow_the_trace(self):
        trace = self.open_trace("canteen.ini", "errors")["trace"]
        for step in trace:
            self.browser.press("ArrowRight")
            self.assertEqual(self.position(), step["step"])
            self.assertEqual(self.lines("#source .current"), [step["line"]])
            self.assertEqual(self.browser.texts("#caption .chip"), [step["thread"]])
        for key, position in (("ArrowRight", len(trace)), ("ArrowLeft", len(trace) - 1),
                              ("Home", 0), ("ArrowLeft", 0), ("End", len(trace))):
            self.browser.press(key)
            self.assertEqual(self.position(), position)

    def test_buttons_and_address(self):
        count = len(self.open_trace("canteen.ini", "errors", fragment="#check=1&step=3")["trace"])
        for button, position in (("forward", 4), ("back", 3), ("last", count), ("first", 0)):
            self.browser.click(f"#{button}")
            self.assertEqual(self.position(), position)

    def test_variables_queues_and_threads(self):
        trace = self.open_trace("canteen.ini", "errors")["trace"]
        self.step_to(trace, "served = dish")
        self.assertEqual(self.table("variables", ".now")["main.served"], "21")
        self.assertEqual(self.table("queues", ".value")["orders"], "empty")
        self.step_to(trace, 'produce("orders", 20)')
        self.assertEqual(self.table("variables", ".now")["main.served"], "0")
        self.assertEqual(self.table("queues", ".value")["orders"], "20")
        self.step_to(trace, "served = 0")
        self.assertEqual(self.table("threads", ".value"), {"main": "next: line 5"})
        self.assertEqual(self.browser.texts('#source [data-line="5"] .chip'), ["main"])
        self.assertEqual(len(self.browser.texts("#chart .shaft.message")), 2)

    def test_endless_trace_goes_round(self):
        result = self.open_trace(self.write("blinker.ini", BLINKER), "loops")
        self.browser.press("End", "ArrowRight")
        self.assertEqual(self.position(), result["loop_start"])
        self.assertIn("repeats for ever", self.browser.texts("#caption")[0])

    def test_long_trace(self):
        trace = self.open_trace(self.write("long.ini", counter(1000)), "errors")["trace"]
        self.browser.press("End")
        self.assertEqual(self.table("variables", ".now")["main.n"], "1000")
        self.assertEqual(self.browser.each("#chart .step.current", "Number(it.dataset.step)"),
                         [len(trace)])

    def test_a_page_on_which_all_holds_shows_the_rules(self):
        self.open("canteen.ini", "--check", "loops", status=0)
        self.assertEqual(self.browser.each("#rules", "it.checkVisibility()"), [True])
        self.assertIn("kitchen", self.browser.each("#rules", "it.shadowRoot.textContent")[0])

    def test_many_threads_share_lanes_and_keep_their_labels_in_view(self):
        self.open(*PHILOSOPHERS)
        self.browser.press("End")
        self.assertEqual(self.browser.texts("#chart .heading"),
                         ["main", "philosopher", "philosopher#2", "philosopher#3"])
        [pane] = self.browser.each("#chart", "it.getBoundingClientRect().toJSON()")
        for box in self.browser.each("#chart :is(.heading .chip, .current .words)",
                                     "it.getBoundingClientRect().toJSON()"):
            for near, far in (("left", "right"), ("top", "bottom")):
                self.assertTrue(pane[near] <= box[near] < box[far] <= pane[far], (pane, box))
        self.assertEqual(set(self.browser.texts("#chart .parcel")),
                         {"fork a: 1", "fork b: 1", "fork c: 1"})

    def test_a_stuck_thread_says_what_it_waits_for(self):
        self.open(*PHILOSOPHERS)
        self.browser.press("End")
        self.assertEqual(self.table("threads", ".value")["philosopher"],
                         'waits for a message on "fork b"')

    def test_a_starved_event_has_a_lane(self):
        self.open(*DOORBELL)
        self.assertEqual(self.browser.texts("#chart .heading.starved"), ["main.answer"])

    def test_the_clock_and_the_conditions_follow_the_trace(self):
        trace = self.open(*CROSSING)["results"][-1]["trace"]
        self.assertEqual(self.browser.texts("#chart .step .clock")[:2], ["0", "60000"])
        self.assertEqual(self.browser.texts("#conditions code"),
                         ['train == "crossing"', 'gate == "down"'])
        self.browser.press("End")
        self.assertEqual(self.browser.texts("#conditions .truth"), ["true", "false"])
        self.step_to(trace, "sleep(1000 * choose(8, 12))")
        self.assertEqual(self.browser.texts("#conditions .truth"), ["false", "false"])
        self.assertIn("picks 8", self.browser.texts("#caption .tag"))

    def test_values_break_between_words_on_a_phone(self):
        self.browser.resize(420, 800)
        self.addCleanup(self.browser.resize, 1280, 720)
        words = [f"{letter}ppendectomy" for letter in "abcdefgh"]
        self.open(self.write("words.ini", f"""function main() {{ @init() {{
          a_rather_long_name_of_a_list = {json.dumps(words)}
          assert(size(a_rather_long_name_of_a_list) == 0)
        }} }}"""), "--check", "errors")
        self.browser.press("End")
        [tops] = self.browser.each("#variables .now", """
          [...it.childNodes].filter(node => node.data).map(node => {
            const range = new Range();
            range.selectNode(node);
            return [...range.getClientRects()].map(box => box.top);
          })""")
        self.assertGreater(len(set(sum(tops, []))), 1)
        self.assertEqual({len(set(piece)) for piece in tops}, {1})
        self.assertLessEqual(self.browser.evaluate("document.documentElement.scrollWidth"), 420)

    def test_promela_is_linked_both_ways(self):
        self.open(*DOOR)
        self.assertEqual(self.browser.texts("#promela code"),
                         self.inicheck("promela", *DOOR, status=0).stdout.splitlines())
        self.browser.click('#source [data-line="9"]')
        self.assertEqual(set(self.browser.each("#promela .lit", "it.checkVisibility()")), {True})
        translation = self.lines("#promela .lit")
        self.browser.click('#source [data-line="13"]')
        self.assertNotEqual(self.lines("#promela .lit"), translation)
        self.browser.click(f'#promela [data-line="{translation[0]}"]')
        self.assertEqual(self.lines("#source .lit"), [9])

    def test_the_searched_model_is_shown_with_the_line_of_each_step(self):
        trace = self.open(*DOOR, "--keep", "kept")["results"][1]["trace"]
        searched = (self.folder / "kept" / "model.pml").read_text().splitlines()
        self.browser.press("p")
        self.assertEqual(self.browser.texts("#promela code"), searched)
        marked = {}
        for step in trace:
            self.browser.press("ArrowRight")
            self.assertEqual(self.lines("#source .current"), [step["line"]])
            marked[step["text"]] = [searched[line - 1] for line in self.lines("#promela .current")]
        self.assertEqual(marked["floor = 0"], [])  # the model begins after it
        for statement in ("open = true", "moving = true"):
            line, = marked[statement]
            self.assertIn(statement, line)

    def test_the_searched_model_takes_the_place_of_the_printed_one(self):
        printed = self.inicheck("promela", "spinner.ini", status=0).stdout.splitlines()
        self.open("spinner.ini", "--keep", "kept")
        searched = (self.folder / "kept" / "model.pml").read_text().splitlines()
        self.assertNotEqual(searched, printed)
        self.assertEqual(self.browser.texts("#promela code"), searched)
        self.browser.click("#checks .holds")
        self.assertEqual(self.browser.texts("#promela code"), printed)

    def test_light_and_dark(self):
        def is_dark():
            colour = self.browser.evaluate("getComputedStyle(document.body).backgroundColor")
            return int(colour.removeprefix("rgb(").split(",")[0]) < 128

        self.open("canteen.ini")
        for scheme in ("dark", "light"):
            self.browser.prefer(scheme)
            self.assertEqual(is_dark(), scheme == "dark")
        self.browser.click("#theme")
        self.assertTrue(is_dark())

    def test_text_stays_text(self):
        self.open_trace(self.write(HOSTILE_NAME, HOSTILE), "errors")
        self.browser.press("End")
        self.assertEqual(self.browser.texts("h1"), [r'<img src=x>&"\x07.ini'])
        self.assertEqual(self.browser.texts("#source code")[2:4],
                         [f'    s = "{MARKUP}"', '    t = "<!--\\x1b\\u202e\uffff{{data}}"'])
        self.assertIn("</script><b x=", self.table("variables", ".now")["main.s"])
        self.assertEqual(self.browser.texts("img, b"), [])
        self.assertEqual(len(self.browser.texts("script")), 2)
