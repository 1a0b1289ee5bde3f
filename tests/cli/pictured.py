"""Programs that the tests of the graphs and of the page both use."""
from pathlib import Path

MODELS = Path(__file__).resolve().parents[2] / "models"
PHILOSOPHERS = (str(MODELS / "philosophers_deadlock.ini"), "--check", "deadlock")
DOORBELL = (str(MODELS / "doorbell_starved.ini"), "--check", "ltl")
CROSSING = (str(MODELS / "level_crossing_slow_gate.ini"), "--ltl", "safe")

BLINKER = """function main() {
  @init() {
    on = false
  }
  true {
    on = !on
  }
}
"""

# Short enough not to be cut off in a label. The INI string undoes `\\"`, and keeps `\\N`.
MARKUP = r'</script><b x=\"&lt;\">\N]]>'
HOSTILE = f"""function main() {{
  @init() {{
    s = "{MARKUP}"
    t = "<!--\x1b\u202e\uffff{{{{data}}}}"
    assert(s == t)
  }}
}}
"""
HOSTILE_NAME = '<img src=x>&"\x07.ini'


def counter(limit):
    """Counts from 0 to the limit, and fails there."""
    return f"""function main() {{
  @init() {{
    n = 0
    flag = true
  }}
  n < {limit} {{
    n++
  }}
  @end() {{
    assert(n != {limit})
  }}
}}
"""
