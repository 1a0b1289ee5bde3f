"""Seeded random networks of processes that talk over channels, and formulas about them.

A message is a number that each hop lowers, and each rule that sends afresh fires only so often, so
the state space is finite. Channels have one sender and one reader as often as they have several.
"""
import random

from random_programs import block

CHANNELS = ['"k"', '"l"', '"m"', '"n"']
PARAMETERS = "inbox, outbox, a, b"


class Network:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.kinds = [f"node{i}" for i in range(self.random.randint(1, 3))]
        self.has_timer = self.random.random() < 0.2
        lines = self.main()
        for position, kind in enumerate(self.kinds):
            lines += self.node(kind, self.kinds[position + 1:])
        lines += block("function forward(target, value)",
                       block("@init()", ["produce(target, value)"]))
        self.text = "\n".join(lines) + "\n"

    def chance(self, odds, *lines):
        return list(lines) if self.random.random() < odds else []

    def channel(self, in_node):
        return self.random.choice(CHANNELS + ["outbox"] * 10 * in_node + ["inbox"] * in_node)

    def start(self, kinds, in_node):
        return (f"{self.random.choice(kinds)}({self.channel(in_node)}, {self.channel(in_node)}, "
                "a, b)")

    def send(self, value, in_node):
        return f"{self.random.choice(['produce'] * 3 + ['forward'])}" \
               f"({self.channel(in_node)}, {value})"

    def reader(self, channel, in_node):
        steps = [block("case v > 0", [self.send("v - 1", in_node)])] * self.random.randint(0, 2)
        steps += [self.chance(0.4, self.random.choice(
            ["a = v", "b = v", "a = (a * 2 + v) % 3", "b = a", "assert(a != v || b == 0)"]))]
        steps += [self.chance(0.25, *block("case v == 0", ["stop(hear)"]))]
        steps += [self.chance(0.15, "stop(hear)"), self.chance(0.1, "heard = true")]
        self.random.shuffle(steps)
        waits = self.random.choice(["", "$(hear) ", "$(hear) "])
        return block(f"{waits}hear: @consume(v) [channel={channel}]",
                     [line for step in steps for line in step] or ["println(v)"])

    def plain_rule(self, in_node):
        action = self.random.choice(["stop(hear)", "return", "restart(hear)", "b = 2",
                                     self.send(1, in_node), self.send(0, in_node)])
        waits = self.random.choice(["", "", "$(hear) "])
        guard = self.random.choice(["heard", "a == 1", "true"])
        return block(f"{waits}{guard} && !done", ["done = true", action])

    def rules(self, set_up, channel, in_node):
        set_up = ["heard = false", "done = false", *set_up]
        return (block("@init()", set_up) + self.reader(channel, in_node)
                + self.chance(0.3, *self.plain_rule(in_node))
                + self.chance(0.4, *block("@end()", [self.random.choice(
                    ["a = 2", self.send(0, in_node), "println(1)"])])))

    def node(self, kind, later_kinds):
        set_up = self.chance(0.4, self.send(self.random.randint(0, 2), True))
        set_up += self.chance(0.03, 'outbox = "k"')
        if later_kinds:
            set_up += self.chance(0.15, self.start(later_kinds, True))
        return block(f"process {kind}({PARAMETERS})", self.rules(set_up, "inbox", True))

    def main(self):
        set_up = [self.start(self.kinds, False) for _ in range(self.random.randint(1, 2))]
        set_up += [self.send(self.random.randint(0, 2), False)
                   for _ in range(self.random.randint(1, 2))]
        self.random.shuffle(set_up)
        rules = self.rules(["a = 0", "b = 0", "fuel = 2", *set_up], self.channel(False), False)
        if self.has_timer:
            rules += block("@every() [time=10] && fuel > 0", ["fuel--", self.send("fuel", False)])
        rules += self.chance(0.15, *block("a == 1 && fuel > 0",
                                          ["fuel = 0", self.start(self.kinds, False)]))
        return block("process main()", rules)

    def atom(self):
        variable = self.random.choice(["main.a", "main.b"])
        return self.random.choice([f"({variable} == {self.random.randint(0, 2)})"] * 6
                                  + ["(main.a == main.b)", "stopped(main.hear)", "main.heard"])

    def formula(self):
        shape = self.random.choice(["[]!({} && {})", "[]({} -> [](!{}))", "<>[]{}", "<>[]!{}",
                                    "[]({} -> <>{})", "(!{}) W {}", "<>({} && !{})"])
        return shape.format(self.atom(), self.atom())

    def options(self):
        return self.random.choice(["", "", "", "--overlap 1", "--rules any", "--backlog 1"]).split()
