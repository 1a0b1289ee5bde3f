"""Seeded random programs for the reductions that the hosted model decides in each state.

All values are small and every queue is fed from a ration, so the state spaces are finite.
"""
import random

from random_programs import block

SHAPES = ["[]!({} && {})", "[]<>{}", "<>[]{}", "[]({} -> <>{})", "<>({} && !{})", "(!{}) W {}"]


class Generator:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.text = "\n".join(self.lines()) + "\n"

    def one(self, *choices):
        return self.random.choice(choices)

    def chance(self, odds, *lines):
        return list(lines) if self.random.random() < odds else []

    def some(self, least, most, choices):
        return [self.random.choice(choices) for _ in range(self.random.randint(least, most))]

    def formula(self):
        return self.one(*SHAPES).format(self.atom(), self.atom())


class Crowd(Generator):
    """Processes of one kind that are alike, or nearly so: symmetry, spinning and local choices."""

    def lines(self):
        count = self.one(2, 3, 3, 3)
        given = self.one(["0"] * 3, ["0"] * 3, ["0", "0", "1"], ["a", "a", "b"])
        calls = [f"member(a, lock, flags[{i}], {given[i]}, table)" for i in range(count)]
        set_up = ["a = 0", "b = 0", "lock = false", "flags = [false, false, false]",
                  "table = [1, 0]", *calls, *self.chance(0.15, "table[0] = 0"),
                  *self.chance(0.2, "clear(flags[1])"),
                  *self.chance(0.3, f"flags[{self.one(1, 3)}] = true")]
        return (block("process main()", block("@init()", set_up)) + self.member()
                + block("function take(lock)", block("@init()", ["busy = true"]) + block(
                    "busy", block("atomic", ["busy = lock", "lock = true"])))
                + block("function spin(value)", block("value == 1", []))
                + block("function flip(value)", block("@init()", ["value = 1 - value"])))

    def member(self):
        work = self.some(1, 2, [
            "a = 1 - a", "a = given", "a = table[choose(0, 1)]", "flag = !flag", "flag = a == 1",
            "spin(a)", "await a == given", "sleep(1)", "assert(a == 0 || !flag)",
            "own = choose(0, 1)\n    a = own", "own = choose(0, 1)\n    await a == own",
            "own = choose(0, 1)\n    assume(a == own)", "own = a\n    spin(own)",
            "flag = own == 1\n    own = a\n    flip(own)", "own = a\n    flip(own)\n    a = own"])
        lock = self.one("take(lock)", "await !lock { lock = true }", None)
        body = [lock, "flag = true", work[0], "flag = false", "lock = false"] if lock else work
        head = self.one("true", "true", "a == 0", "@init()")
        if not lock and len(work) == 1:
            head = self.one(head, "@every() [time=2]", "@touch()")
        return block("process member(a, lock, flag, given, table)", block(head, body))

    def atom(self):
        return self.one("main.flags[0]", "main.flags[0]", "main.flags[1]", "(main.a == 1)",
                        "(main.a == 0)", "main.lock", "!main.flags[0]")

    def options(self):
        return self.one("", "", "", "--rules any", "--timed").split()


class Controller(Generator):
    """Guarded events that wait for, stop and feed each other: lead-ins and protected variables."""

    def lines(self):
        self.labels = ["e0", "e1", "e2"][:self.one(2, 2, 3)]
        self.is_circle = self.random.random() < 0.4
        self.has_queue = self.random.random() < 0.4
        rules = block("@init()", ["own = 0", "fuel = 2", "done = false"])
        for label in self.labels:
            rules += self.event(label)
        rules += self.chance(0.3, *block(
            self.one("", "$(e0) ") + self.one("own == 1", "a == 1") + " && !done",
            ["done = true", self.one("return", "stop(e0)", "own = 2", "b = 1")]))
        rules += self.chance(0.4, *block("@end()", ["b = own"]))
        calls = block(self.one("@init()", "@init()", "b == 0"), ["control(a, b)"])
        return (block("process main()", block("@init()", ["a = 0", "b = 0"]) + calls)
                + block("function control(a, b)", rules))

    def event(self, label):
        others = (self.labels if self.is_circle
                  else self.random.sample(self.labels, self.one(0, 0, 1)))
        if self.is_circle and self.random.random() < 0.2:
            others = others[1:]
        waits = f"$({', '.join(others)}) " if others else ""
        cause = self.one("@every() [time=2]", "@every() [time=3]", "@touch()")
        if self.has_queue and label == "e1":
            cause = '@consume(item) [channel="jobs"]'
        guard = self.one("", " && a == 0", " && a == 1", " && own == 0", " && own == 1")
        steps = ["a = 1", "a = 0", "a = own", "own = 1", "own = (own + 1) % 3", "own = a", "b = a",
                 "b = own", "assert(a != 1 || own != 2)", "await a == 0",
                 f"stop({self.one(*self.labels)})", f"stop({label})"]
        steps += self.chance(0.3, f"restart({self.one(*self.labels)})")
        steps += 4 * self.has_queue * ['atomic { case fuel > 0 { fuel-- produce("jobs", 1) } }']
        return block(f"{waits}{label}: {cause}{guard}", self.some(1, 2, steps))

    def atom(self):
        return self.one("(main.a == 0)", "(main.a == 1)", "(main.b == 0)", "(main.b == 1)",
                        "(main.b == 2)", "(main.a == main.b)")

    def options(self):
        return self.one("", "", "", "--timed", "--backlog 1", "--backlog 1").split()


class Pipeline(Generator):
    """Stages of the 2019 dialect, on channels with and without names."""

    def lines(self):
        self.channels = ["p", "q", self.one("r", "named")]
        stages = [self.stage(f"stage{i}") for i in range(2)]
        calls = [f"stage{self.one(0, 1)}({source}, {target}, seen)"
                 for source, target in [("p", "q"), *self.chance(0.5, self.random.sample(
                     self.channels, 2)), *self.chance(0.5, ("q", self.channels[2]))][:2]]
        calls += [f"sink({self.one('q', 'q', self.channels[2])}, seen)", "source(p, 1)"]
        calls += self.chance(0.3, f"source({self.one(*self.channels)}, 2)")
        self.random.shuffle(calls)
        set_up = ["seen = 0", "p = channel()", "q = channel()", "r = channel()", *calls]
        sends = self.some(1, 2, ["target.produce(value)", "target.produce(0)"])
        return (["declare channel named(Int)"] + block("process main()", block("@init()", set_up))
                + stages[0] + stages[1]
                + block("process source(target, value)",
                        block("@init()", sends + self.chance(0.8, "target.stop()")))
                + block("process sink(source, seen)", block(
                    "@consume(v) : [from = source]", ["seen = (seen * 2 + v) % 3"])
                    + self.chance(0.5, *block("@end()", [f"assert(seen != {self.one(0, 1, 2)})"]))))

    def stage(self, name):
        steps = self.some(1, 1, ["target.produce(v)"] * 3 + [
            "target.produce(2 - v)", "named.produce(v)", "sink(target, seen)", "hear.stop()"])
        mode = self.one("", "", "", ', mode = "async"')
        relay = block(f"hear = @consume(v) : [from = source{mode}]",
                      steps + self.chance(0.15, "return 1"))
        last = self.one("target.stop()", "target.produce(2)", "println(1)")
        if self.random.random() < 0.5:
            return block(f"process {name}(source, target, seen)", relay + block("@end()", [last]))
        return (block(f"process {name}_values(source, target, seen)", relay)
                + block(f"process {name}(source, target, seen)", block(
                    "@init()", [f"wait({name}_values(source, target, seen))", last])))

    def atom(self):
        return f"(main.seen == {self.one(0, 1, 2)})"

    def options(self):
        return []
