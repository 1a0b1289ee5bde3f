"""Random loops over numbers, lists and strings. Many end only after hundreds of rounds."""
import random

NUMBERS = ["a", "b", "c"]


class Loop:
    def __init__(self, seed):
        self.random = random.Random(seed)
        pick = self.random.choice
        start = [f"{name} = {self.constant()}" for name in NUMBERS]
        start += [f"x = {pick(['0.0', '0.5', '-40.0', '90.0'])}", 's = ' + pick(['""', '"ab"']),
                  f"l = {pick(['[1]', '[0, 0, 0]', '[3, 1, 1]', '[1, 1, 1, 1, 1, 1, 1, 1, 0]'])}"]
        guard = self.condition()
        body = "\n    ".join(self.statement() for _ in range(self.random.randint(2, 5)))
        shape = pick([self.rule, self.rule, self.recursion, self.messages])
        self.text = shape("\n    ".join(start), guard, body)

    @staticmethod
    def rule(start, guard, body):
        return (f"function main() {{\n  @init() {{\n    {start}\n  }}\n"
                f"  {guard} {{\n    {body}\n  }}\n}}\n")

    @staticmethod
    def recursion(start, guard, body):
        call = "again(a + 0, b + 0, c + 0, x, s, l)"
        return (f"function again(a, b, c, x, s, l) {{\n  @init() {{\n"
                f"    case !({guard}) {{ return 0 }}\n    {body}\n    return {call}\n  }}\n}}\n"
                f"function main() {{\n  @init() {{\n    {start}\n    {call}\n  }}\n}}\n")

    def messages(self, start, guard, body):
        more = self.random.choice(["", '\n    produce("q", 1)'])
        return (f'process main() {{\n  @init() {{\n    {start}\n    produce("q", 1)\n  }}\n'
                f'  $(r) r: @consume(v) [channel="q"] {{\n    case !({guard}) {{ stop(r) }}\n'
                f'    {body}\n    produce("q", v){more}\n  }}\n}}\n')

    def constant(self):
        return self.random.choice([0, 0, 1, 2, 3, 7, -5, 60, 301, 900, -400])

    def number(self):
        pick = self.random.choice
        one, other = pick(NUMBERS), pick(NUMBERS)
        return pick([one, one, one, one, "size(l)", "size(s)",
                     f"{one} + {other}", f"{one} - {other}",
                     f"{one} * {pick([2, -1, 3])}", f"{one} % {pick([2, 3, 50])}", f"l[{one}]",
                     f"min({one}, {self.constant()})", f"max({one}, {other})", "first(l)",
                     "l[size(l) - 1]", f"to_int({one} / 64)", f"{one} * {other}", "to_int(x)"])

    def condition(self, depth=0):
        pick = self.random.choice
        order = pick(["<", "<=", ">", ">=", "!=", "!=", "!="])
        if depth < 1 and self.random.random() < 0.25:
            return f"({self.condition(1)} {pick(['&&', '||'])} {self.condition(1)})"
        return pick([f"{self.number()} {order} {self.number()}",
                     f"{self.number()} {order} {self.constant()}",
                     f"{pick(NUMBERS)} {order} {self.constant()}",
                     f"x {order} {pick(['0.3', '50.0', '0.0', 'to_float(a)'])}",
                     pick([f's != "{"ab" * 30}"', "l != [1, 1, 1]", f"!l[{pick(NUMBERS)}]"])])

    def statement(self, depth=0):
        pick = self.random.choice
        one, other = pick(NUMBERS), pick(NUMBERS)
        if depth < 1 and self.random.random() < 0.15:
            return f"case {self.condition(1)} {{ {self.statement(1)} }}"
        return pick([f"{one}++", f"{one}++", f"{one}--", f"{one} = {one} + {pick([2, 3, -2])}",
                     f"{one} = {one} + {other}", f"{one} = {self.number()}",
                     f"swap({one}, {other})",
                     f"x = x + {pick(['0.1', '-0.25', '1.0'])}", f"x = x * {pick(['0.5', '1.5'])}",
                     's = s + "ab"', f"l[size(l)] = {pick(['1', '0', one, 'l[0]'])}",
                     f"l = l & [{pick(['1', one])}]", pick(["l = rest(l) & [1, 1]", "l = [0] & l"]),
                     pick([f"l[{one}] = 1", "l[0] = l[0] + 1", "l = rest(l)"])])
