"""The direct model's choices, in programs of guarded actions: random ones, and some by their text.

INICHECK_SEEDS=FIRST..LAST picks other seeds.
"""
import re

import test_random_programs as base
from random_puzzles import Puzzle
from workspace import DIRECT, Workspace


class Puzzles(base.Reductions):
    generate = Puzzle
    seed_count = 4


class Choices(Workspace):
    """A verdict would show neither that a choice is still slow, nor that its text has exploded."""

    def model(self, *rules):
        self.write("puzzle.ini", "function main() {\n" + "\n".join(rules) + "\n}\n")
        return self.inicheck("promela", "puzzle.ini", "--rules", "any", *DIRECT, status=0).stdout

    def assert_only_options(self, model, count):
        self.assertEqual(re.findall(r"\b(?:do|if)\b", model), ["do"], model)
        self.assertEqual(model.count("::"), count, model)

    def test_each_pair_is_an_option(self):
        self.assert_only_options(self.model(
            "@init() { n = 5 a = [1, 2, 3, 4, 5] }",
            "i, j of [0..n - 1] | i < j { atomic { swap(a[i], a[j]) assert(a[0] != a[1]) } }"), 10)

    def test_a_choice_after_a_write_becomes_options(self):
        self.assert_only_options(self.model(
            "@init() { x = 0 }",
            "x < 9 { atomic { x = (x + 1) % 7 x = x * choose(1, 3) assert(x != 5) } }",
            "x >= 9 { x = 0 }"), 4)

    def test_a_range_over_a_list_has_its_size(self):
        model = self.model("@init() { l = [1, 2, 3] }",
                           "i of [0..size(l) - 1] | l[i] > 1 { atomic { l = rest(l) } }",
                           "size(l) == 1 { assert(l[0] == 3) }")
        self.assertIn("l_size > 2 && l[2] > 1", model)

    def test_wide_choices_in_a_row_do_not_multiply(self):
        model = self.model("@init() { a = choose(0, 100) b = choose(0, 100) c = choose(0, 100)",
                           "assert(a + b + c < 300) }")
        self.assertLess(len(model.splitlines()), 300)

    def test_a_long_guard_is_not_copied_for_each_value(self):
        guard = " || ".join(f"x * {k} % 101 == y" for k in range(2, 30))
        for choices in ("x = choose(0, 99)", "y = (y + 1) % 9 x = choose(0, 9)"):
            model = self.model("@init() { x = 0 y = 0 }",
                               f"{guard} {{ atomic {{ {choices} assert(x != y + 99) }} }}",
                               "y > 0 { y-- }", "y < 5 { y++ }")
            self.assertLess(model.count("* 29"), 3, choices)
