"""Seeded random programs with `await` and quantifiers, and formulas about each of their workers.

A quantifier over `0..2` is written `ALL<<condition>>`, with `#` for its variable, so that a test
can have it spelled as one or written out.
"""
import random
import re

QUANTIFIED = re.compile(r"(ALL|SOME)<<(.*?)>>")


def spelled(text):
    return QUANTIFIED.sub(
        lambda found: f"{found[1].lower()}(k of [0..2] | {found[2].replace('#', 'k')})", text)


def written_out(text):
    def cases(found):
        joint = " && " if found[1] == "ALL" else " || "
        return "(" + joint.join(f"({found[2].replace('#', k)})" for k in "012") + ")"
    return QUANTIFIED.sub(cases, text)


class Model:
    spins = False

    def __init__(self, seed):
        self.random = random.Random(seed)
        head = self.random.choice(["rounds < 2", "@every() [time=10]", "@touch()"])
        body = "".join(f"    {self.statement()}\n" for _ in range(self.random.randint(2, 4)))
        self.template = (
            self.random.choice(["", 'options "--granularity access"\n', 'options "--overlap 1"\n'])
            + "process main() {\n  @init() {\n    a = 1\n    l = [0, 1, 0]\n"
            + self.pick("    worker({i}, a, l)\n    worker({i}, a, l)\n  }}\n}}\n")
            + "process worker(me, a, l) {\n  @init() {\n    rounds = 0\n    own = 0\n  }\n"
            + f"  {head} {{\n{body}" + "    rounds++\n" * head.startswith("rounds") + "  }\n}\n")
        self.text = spelled(self.template)

    def pick(self, *templates):
        return self.random.choice(templates).format_map(self)

    def __getitem__(self, hole):
        choices = {"i": "012", "op": ["==", "!=", "<", "<=", ">="], "q": ["ALL", "SOME"]}
        return self.random.choice(choices[hole]) if hole in choices else getattr(self, hole)()

    def condition(self):
        return self.pick("a {op} {i}", "own {op} a", "l[me] {op} {i}", "{q}<<l[#] {op} a>>",
                         "{q}<<# != me && l[#] {op} {i}>>", "count(x of l | x {op} own) {op} {i}")

    def write(self):
        return self.pick("a = (a + 1) % 3", "a = own", "l[me] = {i}", "l[own] = a", "own = {i}",
                         "own = (own + 1) % 3", "own = choose(j of [0..2] | l[j] {op} a)",
                         "own = count(x of l | x {op} a) % 3")

    def statement(self):
        return self.pick("await true && {condition}", "await {condition} {{ {write} }}", "{write}",
                         "{write}", "case {condition} {{ {write} }}",
                         "assert({condition} || {condition})")

    def atom(self):
        return self.pick("(main.a {op} {i})", "{q}<<main.l[#] {op} main.a>>",
                         "all(w of worker | w.own {op} {i})", "some(w of worker | w.own {op} w.a)",
                         "(count(w of worker | w.own {op} w.me) {op} 1)",
                         "some(v, w of worker | v != w && v.own {op} w.own)")

    def formula_template(self):
        return self.pick("[]{atom}", "<>{atom}", "[]<>{atom}", "<>[]{atom}", "{atom} ~> {atom}",
                         "{q}<<[]<>(main.l[#] {op} main.a) >>",
                         "{q}<<main.a == # ~> main.l[#] {op} {i}>>")

    def formula(self):
        return spelled(self.formula_template())

    def options(self):
        return self.pick("", "-D a={i}", "--rules any", "--timed").split()
