"""A real client: headless Neovim, with nothing but the files of editor/vim."""
import os
import subprocess
from pathlib import Path

from workspace import INICHECK, PATIENCE_SECONDS, Workspace

HERE = Path(__file__).resolve().parent
PROGRAM = """import "part.ini"
function main() {
  @init() {
    total = double(choose(0, 2))
    println("😀 " + totl)
    println("😀 " + total) assert(total < 4)
    case total > 9 { println("never") }
  }
}
"""


class Neovim(Workspace):
    def test_a_session(self):
        self.write("main.ini", PROGRAM)
        self.write("part.ini", "function double(n) {\n  @init() { return n * 2 }\n}\n")
        self.write("php.ini", "[server]\nprocess = 4\n")
        self.write("init.vim", f"let &runtimepath .= ',{HERE.parents[1]}/editor/vim'\n")
        homes = {f"XDG_{kind}_HOME": str(self.folder) for kind in
                 ("CONFIG", "DATA", "CACHE", "STATE")}
        done = subprocess.run(
            ["nvim", "--headless", "-n", "-i", "NONE", "-u", "init.vim",
             "-c", f"lua dofile([[{HERE}/neovim_session.lua]])"],
            cwd=self.folder, stdin=subprocess.DEVNULL, capture_output=True, text=True,
            env=os.environ | homes | {"PATH": f"{Path(INICHECK).parent}:{os.environ['PATH']}"},
            timeout=3 * PATIENCE_SECONDS)
        seen = self.load("seen.json")
        self.assertEqual((done.returncode, seen.get("failure")), (0, None), done.stderr)
        self.assertNotIn("Error", done.stderr)
        self.assertEqual(seen["configuration"], ["dosini", 0])
        self.assertEqual(seen["typed"], [{"code": "never-assigned", "text": "totl", "related": 0}])
        self.assertEqual(seen["mended"], '    println("😀 " + total)')
        self.assertIn("total: Int", seen["hover"])
        self.assertEqual(seen["outline"], ["main"])
        self.assertLessEqual({"total", "double", "println"}, set(seen["offers"]))
        self.assertEqual(seen["definition"], ["part.ini", "double"])
        self.assertEqual(seen["status"], "2 violated, 3 hold")
        failure, dead = seen["checked"]
        self.assertEqual((failure["code"], failure["text"]), ("errors", "assert(total < 4)"))
        self.assertGreater(failure["related"], 2)
        self.assertEqual((dead["code"], dead["text"]), ("deadcode", 'println("never")'))
        [server] = seen["servers"]
        self.assertFalse(Path(f"/proc/{server}/exe").exists())
