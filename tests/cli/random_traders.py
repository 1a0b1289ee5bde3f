"""Seeded random programs in which the hosted model's step cache is on.

Each process carries its own number, so that none are alike, and there are no events. Lists and
records go from hand to hand, so objects move between the parts of a state and change their flags.
"""
from random_crowds import Generator
from random_programs import block

HELPERS = """
type Box = [w: Int]
function flip(value) {
  @init() {
    value = 1 - value
  }
}
function made(value) {
  @init() {
    return [value]
  }
}
"""

# What a trader does with `own`, which is its own variable, and with the shared `shelf`.
TRADES = ["shelf = own", "shelf = own", "own = shelf", "swap(own, shelf)",
          "own = copy(shelf)", "atomic { own = shelf shelf = NEW(0) }",
          "atomic { shelf = own own = NEW(1) }", "own = NEW(0)", "shelf = NEW(me % 2)"]
USES = ["own.PART = 1", "own.PART = 0", "own.PART = 1 - own.PART", "flip(own.PART)", "a = own.PART",
        "own.PART = a", "own.PART = choose(0, 1)", "shelf.PART = me % 2", "a = 0", "a = me % 2",
        "sleep(1)", "await a == own.PART", "assume(a == 0 || own.PART == 0)",
        "assert(a + own.PART + shelf.PART < 3)", "case own.PART != a { return }"]


class Traders(Generator):
    def lines(self):
        self.is_list = self.random.random() < 0.6
        set_up = ["a = 0", "shelf = NEW(0)", "spare = NEW(1)", "first(0, a, shelf)",
                  f"second(1, a, {self.one('shelf', 'shelf', 'spare')})"]
        set_up += self.one(["clock(2)"], ["clock(2)"], ["visitor(2, shelf)"],
                           ["visitor(2, spare)", "clock(3)"], ["visitor(2, shelf)", "clock(3)"])
        # So many threads do not get a part each.
        set_up += self.chance(0.3, "idler(4, shelf)", "idler(5, spare)", "idler(6, NEW(0))")
        rules = block("@init()", set_up) + self.chance(0.3, *block(
            "@end()", ["await a == 1", self.one("visitor(7, shelf)", "shelf = spare")]))
        lines = (block("process main()", rules) + self.trader("first") + self.trader("second")
                 + self.bystanders() + HELPERS.splitlines())
        return [self.spelled(line) for line in lines]

    def spelled(self, line):
        while "NEW(" in line:
            before, _, rest = line.partition("NEW(")
            value, _, after = rest.partition(")")
            line = before + (f"[{value}]" if self.is_list else f"Box[w = {value}]") + after
        return line.replace(".PART", "[0]" if self.is_list else ".w")

    def trader(self, name):
        trades = TRADES + self.is_list * ["own = made(a)", "clear(own[1])", "own[1] = 0"]
        body = self.some(1, 3, trades) + self.some(1, 1, USES)
        self.random.shuffle(body)
        # It never fails, but keeps the reductions from forgetting what is traded.
        body.insert(self.random.randint(0, len(body)), "assert(own.PART + shelf.PART < 3)")
        # A trader whose number is never read would be like any other.
        head = self.one("me >= 0", "me >= 0", "me >= 0", "me >= a")
        return block(f"process {name}(me, a, shelf)",
                     block("@init()", ["own = NEW(0)"]) + block(head, body))

    def bystanders(self):
        """They multiply the states in which the others take the same steps."""
        visit = ["own = shelf", *self.some(1, 1, ["own.PART = me % 2", "await own.PART == 1",
                                                  "shelf = NEW(1)", "sleep(1)"])]
        return (block("process visitor(me, shelf)", block("@init()", visit))
                + block("process clock(me)", block("@init()", ["tick = 0"]) + block(
                    "tick < me", ["sleep(1)", "tick = choose(0, 1)"]))
                + block("process idler(me, shelf)", block("@init()", ["await shelf.PART > me"])))

    def atom(self):
        return self.spelled(self.one(
            "(main.a == 0)", "(main.a == 1)", "(main.shelf.PART == 1)", "(first.own.PART == 1)",
            "(second.own.PART == main.a)", "all(t of second | t.own.PART == 0)"))

    def options(self):
        return self.one("", "", "", "--timed", "--granularity access").split()
