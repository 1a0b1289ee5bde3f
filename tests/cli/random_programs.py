"""Seeded random concurrent programs, and formulas about them.

Whatever can grow (a counter, a string, a queue) grows only in a rule that spends `fuel`, so the
state space is finite without any reduction. Each body prints `line N` first, and `state A B P`
shows a valuation, so that a run tells what it reached.
"""
import random

NUMBERS = ["a", "b", "c"]
FLAGS = ["p", "q"]
COMPARISONS = ["==", "!=", "<", "<=", ">", ">="]
SHOW_STATE = 'println("state " + a + " " + b + " " + p)'
MARK = "MARK"

# Variables of main beyond the numbers and the flags, by the feature that uses them.
SET_UP = {
    "counter": ["n = 0", "limit = 2"],
    "falling": ["m = 1"],
    "list": ["l = [0, 1, 2]", "k = [1, 1, 0]"],
    "dictionary": ["d[0] = 0"],
    "record": ["r = Box[w = 0, h = 1]", "t = Box[w = 1, h = 1]"],
    "string": ['s = "x"'],
    "undefined": ["u = 1"],
    "unknown": ["x = sense()"],
    "update": ["w = 0"],
    "input": ["c = level()"],
}
FEATURES = [*SET_UP, "call", "function value", "process", "channel", "stop", "fault", "selection",
            "server", "sleep"]

HELPERS = {
    "call": """
function following(v) {
  @init() {
    return (v + 1) % 3
  }
}
function assign(target, v = 1) {
  @init() {
    old = v
    target = old
  }
}
function show(v) {
  @init() {
    println(v)
  }
}
function attempt(v) {
  @init() {
    mine = v
    case {
      v == 2 {
        error("bad " + v)
      }
    }
    mine = 0
    return 1
  }
  @error() [why] {
    case {
      why == "bad 2" {
        return mine
      }
    }
    return 0
  }
}""",
    "function value": """
function rotate(v) {
  @init() {
    v = (v + 1) % 3
    return v
  }
}""",
    "record": "type Box = [w: Int, h: Int]",
    "input": "//@ input level in [0..2]",
}


class Program:
    """`text` is the program, and `spins` says whether a plain rule may fire for ever."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.features = set(self.random.sample(FEATURES, self.random.randint(2, 5)))
        self.labels = [f"e{i}" for i in range(self.random.randint(1, 2))]
        self.spins = False
        lines = self.main() + self.worker() + self.server()
        for feature in sorted(self.features & set(HELPERS)):
            lines += HELPERS[feature].splitlines()
        self.text = "".join(line.replace(MARK, f'println("line {number}")') + "\n"
                            for number, line in enumerate(lines, 1))

    def pick(self, common, **by_feature):
        """Fills in a template: a common one, or one that belongs to a feature of this program."""
        special = [template for feature, templates in by_feature.items()
                   if feature.replace("_", " ") in self.features for template in templates]
        pool = special if special and self.random.random() < 0.6 else common
        return self.random.choice(pool).format_map(self)

    def __getitem__(self, hole):
        choices = {"v": NUMBERS, "f": FLAGS, "op": COMPARISONS, "i": "012", "e": self.labels}
        return self.random.choice(choices[hole]) if hole in choices else getattr(self, hole)()

    def number(self):
        return self.pick(["{i}", "{v}", "({v} + 1) % 3", "({v} + {v}) % 3", "min({v}, {v})"],
                         list=["l[{v}]", "k[{i}]", "first(l)"], record=["r.w", "t.h"],
                         call=["following({v})", "attempt({v})"], undefined=["(u + 1) % 3"],
                         function_value=["eval(function(rotate), {v})"],
                         input=["level()", "choose(0, {v})"], fault=["2 % {v}"])

    def atom(self):
        return self.pick(["{f}", "!{f}", "({v} {op} {i})", "({v} {op} {v})"],
                         counter=["(n {op} {i})", "(n {op} limit)", "(n % 2 == {i})"],
                         falling=["(m {op} 0)", "(m % 2 {op} 0)"],
                         list=["(l[{i}] {op} {i})"],
                         dictionary=["(d[{i}] {op} 1)", "(size(d) > 1)"],
                         record=["(r.w {op} {i})"], string=["(size(s) {op} 2)"])

    def test(self):
        return self.pick(["{atom}"], unknown=["(x {op} {v})", "(x > 1)"],
                         undefined=["!u", "(u == 1)"],
                         list=["(l == k)"], record=["(r == t)", "(r ~ Box[w == 1])"],
                         string=['(s == "x1")', "!s[1]"])

    def condition(self):
        return self.pick(["{test}", "{test}", "({test} && {test})", "({test} || {test})"])

    def statement(self):
        return self.pick(
            ["{v} = {number}", "{v} = {number}", "{f} = {condition}", "{f} = !{f}",
             "swap({v}, {v})", 'println("" + {number})', SHOW_STATE],
            counter=["n = 0"], falling=["m = 2"], sleep=["sleep(5)", "sleep(10)"],
            list=["l[{v}] = {number}", "k = l", "k = copy(l)", "k[{i}] = {v}",
                  "l = [{v}, {v}, {i}]"],
            dictionary=["d[{v}] = {i}", "clear(d[{i}])"], string=['s = "x" + {v}'],
            record=["r.w = {number}", "t = r", "t.h = {v}"], undefined=["clear(u)", "u = {v}"],
            unknown=["x = sense()", "x = x + {v}"], stop=["stop({e})", "restart({e})"],
            call=["assign({v}, {number})", "assign({v})", "show({v})"],
            fault=["assert({condition})", "assert({condition} || {test})"])

    def growth(self):
        return self.pick(["{statement}"], counter=["n++", "n = n + 2"], falling=["m--"],
                         dictionary=["d[{v}]++"], string=['s = s + {v}'], update=["w = {v}"],
                         channel=['produce("jobs", {v})', 'produce("news", {v})'],
                         server=["server({v}, {f})", 'produce("orders", {v})'])

    def body(self, grows, depth=0):
        lines = [MARK]
        for _ in range(self.random.randint(1, 3 - depth)):
            chance = self.random.random()
            if chance < 0.2 and depth == 0:
                lines += block("case", block(self.guard(), self.body(grows, 1))
                               + block("default", self.body(grows, 1)))
            elif chance < 0.25:
                lines += block("atomic", [self.statement(), self.statement()])
            else:
                lines.append(self.growth() if grows else self.statement())
        return lines

    def guard(self):
        return self.pick(["{condition}"], selection=["c of [0..2] | c {op} {v}"])

    def rule(self, head, guard=""):
        """An event if there is a head, else a plain rule."""
        grows = self.random.random() < (0.7 if head else 0.9)
        self.spins |= not grows and not head
        tests = [head, guard, "fuel > 0" if grows else ""]
        return block(" && ".join(filter(None, tests)), ["fuel--"] * grows + self.body(grows))

    def event(self, label):
        others = self.random.sample(self.labels, self.random.randint(0, 1))
        waits = f"$({others[0]}) " if others else ""
        cause = self.random.choice(["@every() [time=10]", "@every() [time=15]", "@touch()"])
        return self.rule(f"{waits}{label}: {cause}", self.random.choice(["", self.condition()]))

    def reaction(self, head, output):
        use = self.pick(["{v} = " + output, "{f} = " + output + " {op} {i}", f"println({output})"])
        return block(head, [MARK, use, self.statement()])

    def main(self):
        set_up = ["fuel = 2", "a = 0", "b = 1", "c = 2", "p = false", "q = true"]
        for feature in sorted(self.features & set(SET_UP)):
            set_up += SET_UP[feature]
        if "process" in self.features:
            set_up.append(self.pick(["worker({v}, {f}, {v})", "worker({v}, {f}, {i})"]))
        if "server" in self.features and self.random.random() < 0.5:
            set_up.append(self.pick(["server({v}, {f})"]))
        rules = block("@init()", set_up)
        for label in self.labels:
            rules += self.event(label)
        for _ in range(self.random.randint(0, 2)):
            rules += self.rule("", self.condition())
        if "channel" in self.features:
            rules += self.reaction('@consume(job) [channel="jobs"]', "job")
            rules += block('@consume(item) [channel="news"]', [MARK, "println(item)"])
        if "update" in self.features:
            head = self.random.choice(["@update(old, new) [variable=w]",
                                       "@update[variable=w](old, new)"])
            rules += self.reaction(head, self.random.choice(["old", "new"]))
        if self.random.random() < 0.3:
            rules += block("@end()", [MARK, SHOW_STATE])
        return block("process main()", rules)

    def worker(self):
        if "process" not in self.features:
            return []
        step = self.pick(["shared = (shared + given) % 3", "flag = !flag",
                          "flag = shared {op} given", "shared = rounds", "println(shared)"])
        guard = self.pick(["rounds < 2", "rounds < 2 && flag", "rounds < given"])
        return block("process worker(shared, flag, given)",
                     block("@init()", ["rounds = 0"]) + block(guard, [MARK, "rounds++", step]))

    def server(self):
        """A process, or a function that its caller waits for, with an event that may stop."""
        if "server" not in self.features:
            return []
        cause = self.random.choice(['@consume(order) [channel="orders"]', "@every() [time=10]",
                                    "@update[variable=flag](old, new)", "@touch()"])
        steps = self.random.sample(["shared = (shared + 1) % 3", "served = true", "stop(serve)",
                                    "stop(serve)", "println(shared)"], 2)
        rules = block("@init()", ["served = false"]) + block(f"serve: {cause}", [MARK, *steps])
        rules += self.random.choice([[], block("served", [MARK, "served = false", "stop(serve)"])])
        rules += self.random.choice([[], block("@end()", [MARK, "flag = !flag"])])
        return block(self.random.choice(["process", "function"]) + " server(shared, flag)", rules)

    def formula(self):
        return self.pick(["[]{atom}", "[]({atom} || {atom})", "<>{atom}", "[]<>{atom}",
                          "<>[]{atom}", "[]({atom} -> <>{atom})", "({atom}) U ({atom})",
                          "([]<>{atom}) -> ([]<>{atom})", "[](running({e}) -> <>{atom})",
                          "[]<>running({e})", "[](ended -> {atom})", "<>(ended || stopped({e}))"])

    def options(self):
        """Options that change what the program means."""
        return self.random.choice(["", "", "--granularity access", "--rules any", "--timed",
                                   "--overlap 1"]).split()


def block(head, lines):
    return [head + " {", *("  " + line for line in lines), "}"]
