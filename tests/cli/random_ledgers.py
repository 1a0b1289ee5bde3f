"""Random programs with counters and tables. A little fuel keeps their states few."""
import random

COUNTERS = ["a", "b", "c"]


class Ledger:
    def __init__(self, seed):
        self.random = random.Random(seed)
        pick = self.random.choice
        self.has_tables = seed % 2
        self.is_timed = self.random.random() < 0.25
        rules = [f"@every() [time={pick([10, 20])}] && fuel < {pick([4, 6, 9])} {{\n"
                 f"    fuel++\n    {self.block()}\n  }}"]
        rules += self.random.sample([
            f"$(t) t: @every() [time=30] && b < a {{\n    b++\n    {self.effect()}\n  }}",
            f"@press() && {self.condition()} {{ {self.effect()} }}",
            f"{self.condition()} && !p {{ p = true }}",
            f"{self.condition()} && q {{\n    q = false\n    {self.effect()}\n  }}",
            f'$(r) r: @consume(v) [channel="m"] {{\n    case v >= c {{ c = v }}\n'
            f"    {self.effect()}\n  }}",
            "@update(old, new) [variable = c] { case new - old > 1 { q = !q } }"], pick([1, 2]))
        helper = pick(["", "", "waiter(a, b, c, p, q, table, jobs, job)"])
        self.text = f"""type Job = Job[id: Int, done: Boolean]
process main() {{
  @init() {{
    fuel = 0
    a = {pick([0, 0, 2])}
    b = 0
    c = {pick([0, 1])}
    p = false
    q = false
    job = Job[id=0, done=false]
    table = [true]
    jobs = [job]
    {helper}
  }}
  """ + "\n  ".join(rules) + f"""
}}
process waiter(a, b, c, p, q, table, jobs, job) {{
  @init() {{
    await {self.condition()}
    p = true
  }}
}}
function flip(flag) {{
  @init() {{ flag = !flag }}
}}
function twice(flag) {{
  @init() {{
    before = flag == true
    return before == (flag == true)
  }}
}}
"""

    def comparison(self):
        pick = self.random.choice
        one, other = self.random.sample(COUNTERS, 2)
        order = pick(["<", "<=", "==", "!=", ">", ">="])
        return pick([f"{one} {order} {other}", f"{one} {order} {other} + {pick([1, 2])}",
                     f"{one} - {other} {order} {pick([-2, 1, 3])}",
                     f"{one} {order} {pick([1, 3])}"])

    def condition(self):
        pick = self.random.choice
        key = pick(COUNTERS)
        if self.has_tables and self.random.random() < 0.6:
            return pick([f"table[{key}]", f"!table[{key}]", f"jobs[{key}].done", "job.done",
                         f"size(table) > {pick([1, 3])}", f"jobs[{key}].id == {pick(COUNTERS)}",
                         "first(table)", "table == [true]", f"jobs[{key}] ~ Job[]"])
        return self.comparison()

    def effect(self):
        """It makes nothing grow."""
        pick = self.random.choice
        key = pick(COUNTERS)
        effects = [f"p = {self.comparison()}", f"case {self.condition()} {{ q = true }}", "q = !q",
                   f"assert(p || q || {self.condition()})", "c = a", "c = max(b, c)"]
        if self.has_tables:
            effects += [f"table[{key}] = p", f"flip(table[{key}])", f"jobs[{key}] = job",
                        f"case jobs[{key}] {{ jobs[{key}].done = true }}", f"clear(table[{key}])",
                        f"case jobs[{key}] {{ job = jobs[{key}] }}", "job.done = !job.done",
                        f"p = twice(table[{key}])", f"println(jobs[{key}].id)", "flip(job.done)",
                        f"jobs[{key}] = Job[id={key}, done=q]", f"swap(q, table[{key}])"]
        return pick(effects)

    def block(self):
        pick = self.random.choice
        steps = ["a++", "a++", "a = a + 2", "c = a + 1", "c = c - 1", "b = min(a, b + 2)",
                 'produce("m", a)', "c = 0", "atomic { b++\n b++\n b++ }",
                 f"case {self.condition()} {{ a++ }}"]
        statements = ["a++", pick(steps), self.effect()]
        self.random.shuffle(statements)
        return "\n    ".join(statements)

    def options(self):
        return ["--timed"] if self.is_timed else self.random.choice(
            [[], [], ["--rules", "any"], ["--granularity", "access"]])

    def formula(self):
        pick = self.random.choice
        one, other = (pick(["main.p", "!main.p", "main.q", "!main.q", "main.fuel > 3",
                            f"main.a - main.b <= {pick([2, 5])}", "main.c <= main.a"])
                      for _ in range(2))
        if self.is_timed and self.random.random() < 0.5:
            return f"[]({one} -> <>[<= {pick([10, 50])}] ({other}))"
        return pick([f"[]({one} || {other})", f"[]({one})", f"<>({one})", f"[]<>({one})",
                     f"<>[]({one})", f"[]({one} -> <>({other}))"])
