"""Seeded random programs of guarded actions, whose choices the direct model lists and moves."""
import random

HOLES = {"small": "012", "op": ["==", "!=", "<", "<=", ">", ">="], "var": ["x", "y"],
         "high": ["1", "1", "n", "y"]}
ROLL = """function roll(sum, high) {
  @init() { turns = 0 }
  turns < 2 { sum = (sum + choose(0, high)) % 3 turns++ }
}
"""


class Puzzle:
    """`x` and `y` stay within 0 and 2, `n` within 0 and 3, and `l` has at most three entries."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.index = "0"
        data = self.pick("n = {size} x = {small} y = 0 a = [0, 1, 2] l = [{small}, 1, 0]")
        if self.random.random() < 0.3:
            self.owner = "main."
            start = "    player(n, x, y, a, l)\n"
            self.text = (f"process main() {{\n  @init() {{\n    {data}\n{start * 2}  }}\n}}\n"
                         f"process player(n, x, y, a, l) {{\n{self.rules(1, 2)}}}\n")
        else:
            self.owner = ""
            self.text = f"function main() {{\n  @init() {{ {data} }}\n{self.rules(2, 3)}}}\n"
        self.text += ROLL * ("roll(" in self.text)

    def pick(self, *templates):
        return self.random.choice(templates).format_map(self)

    def __getitem__(self, hole):
        if hole in HOLES:
            return self.random.choice(HOLES[hole])
        part = getattr(self, hole)
        return part() if callable(part) else part

    def size(self):
        return self.pick("2", "3", "3")

    def rules(self, least, most):
        rules = [self.rule() for _ in range(self.random.randint(least, most))]
        ending = self.pick("", "", "  @end() {{ assert({condition}) }}\n")
        return "".join(rules) + ending

    def rule(self):
        self.index, head = self.random.choice([
            ("x", "{condition}"),
            ("y", "{condition}"),
            ("i", "i of [0..n - 1] | a[i] {op} {var}"),
            ("i", "i of [x..n - 1] | {condition}"),
            ("i", "i of [0..size(l) - 1] | l[i] {op} {var}"),
            ("i", "i of l | i {op} {var}"),
            ("j", "i, j of [0..n - 1] | i {op} j && a[i] {op} a[j]"),
            ("j", "i, j of [0..size(l) - 1] | l[i] {op} j"),
            ("i", "i, j of l | i {op} j")])
        head = self.pick(head)
        body = "".join(f"    {self.statement()}\n" for _ in range(self.random.randint(1, 3)))
        if self.random.random() < 0.8:
            return f"  {head} {{ atomic {{\n{body}  }} }}\n"
        return f"  {head} {{\n{body}  }}\n"

    def condition(self):
        return self.pick("{var} {op} {small}", "x {op} y", "a[{var}] {op} {small}",
                         "n - 1 {op} {small}", "size(l) - 1 {op} {small}", "{var} - 1 {op} 0")

    def choice(self):
        """A few have an empty range at times, which is an error."""
        return self.pick("choose(0, 1)", "choose(0, 2)", "choose(1, 2)", "choose(0, {var})",
                         "choose(0, {var})", "choose({var}, 2)", "choose(0, {index})",
                         "choose(0, n - 1)", "choose(0, size(l)) % 3",
                         "choose(k of [0..n - 1] | a[k] {op} {var})")

    def write(self):
        return self.pick("{var} = {choice}", "{var} = {choice}", "a[{index}] = {choice}",
                         "{var} = ({var} + 1) % 3", "{var} = {index} + 0", "n = {choice} + 1",
                         "swap(a[{index}], a[{var}])", "a[{choice}] = {var} + 0",
                         "{var} = ({choice} + {choice}) % 3")

    def statement(self):
        return self.pick("{write}", "{write}", "{write}", "{write}",
                         "case {condition} {{ {write} }}",
                         "case {choice} == 1 {{ {write} }}",
                         "roll({var}, {high})",
                         "case size(l) > 0 {{ l = rest(l) }}",
                         "case size(l) < 3 {{ l[size(l)] = {choice} }}",
                         "case n > 0 {{ n-- }}",
                         "assume({condition} || {condition})",
                         "assert({condition} || {condition})")

    def atom(self):
        return self.pick("({owner}{var} {op} {small})", "({owner}a[{small}] {op} {owner}{var})",
                         "({owner}n - 1 {op} {small})", "(size({owner}l) {op} {owner}{var})")

    def formula(self):
        return self.pick("[]({atom} || {atom})", "[]({atom} || {atom} || {atom})", "<>{atom}",
                         "[]<>{atom}", "<>[]{atom}", "{atom} ~> {atom}")

    def options(self):
        return self.pick(*["--rules any"] * 6, "--rules any --timed", "").split()
