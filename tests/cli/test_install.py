"""make install, uninstall, dist and deb, and that what they deliver works without the checkout."""
import json
import os
import pwd
import re
import shutil
import subprocess
import tarfile
import tempfile
import unittest
from pathlib import Path

from workspace import INICHECK, PATIENCE_SECONDS, Workspace

ROOT = Path(__file__).resolve().parents[2]
DELIVERED = {"bin/inicheck", "share/bash-completion/completions/inicheck",
             "share/inicheck/docs/cli.md", "share/inicheck/models/uploader.ini",
             "share/vim/vimfiles/syntax/inilang.vim", "share/vim/vimfiles/compiler/inicheck.vim"}
REQUESTS = """\
function main() {
  @init() {
    line = "GET /" + choose(8, 10)
    case {
      line ~ regexp("GET /([0-9]+)", page) { assert(size(page) == 1) }
    }
  }
}
ltl is_get { [](line ~ regexp("GET .*")) }
"""


def files_in(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file()}


@unittest.skipIf(os.environ.get("INICHECK_SANITIZED"), "only the plain build is shipped")
class Delivery(Workspace):
    def setUp(self):
        # Not under $TMPDIR, which another user may be unable to enter.
        self.folder = Path(tempfile.mkdtemp(dir="/tmp"))
        self.addCleanup(shutil.rmtree, self.folder)
        self.folder.chmod(0o755)
        self.build = self.folder / "build"
        self.build.mkdir()
        shutil.copy(INICHECK, self.build)
        self.version = self.inicheck("--version", status=0).stdout.split()[1]

    def call(self, *command, status=0, **options):
        done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE_SECONDS,
                              **options)
        self.assertEqual(done.returncode, status, done.stdout + done.stderr)
        return done

    def make(self, *arguments, tree=ROOT, status=0, **variables):
        """With the binary under test as the build, and as one who keeps new files private."""
        return self.call("make", "-C", tree, f"BUILD={self.build}", "-o", self.build / "inicheck",
                         *arguments, status=status, umask=0o077,
                         env={"PATH": os.environ["PATH"]} | variables)

    def as_ordinary_user(self):
        """The words to put before a command. Root also hides the checkout, where it may mount."""
        if os.geteuid() != 0:
            return []
        user = pwd.getpwnam("nobody")
        become = ["setpriv", f"--reuid={user.pw_uid}", f"--regid={user.pw_gid}", "--clear-groups"]
        hide = ["unshare", "--mount", "sh", "-c", 'mount -t tmpfs none "$0" && exec "$@"', ROOT]
        can_hide = subprocess.run([*hide, "true"], capture_output=True).returncode == 0
        return hide + become if can_hide else become

    def assert_works(self, prefix):
        """It checks a program, and strace shows which files that takes."""
        shutil.rmtree(self.build)
        home = self.folder / "home"
        home.mkdir()
        home.chmod(0o777)
        (home / "requests.ini").write_text(REQUESTS)
        (home / "requests.ini").chmod(0o644)
        watch = ["strace", "-f", "-s4096", "-e", "trace=%file", "-o", "calls"]
        done = self.call(*self.as_ordinary_user(), *watch, "inicheck", "requests.ini", "--json",
                         "--html", "report.html", status=1, cwd=home,
                         env={"PATH": f"{prefix}/bin:{os.environ['PATH']}", "TMPDIR": home})
        results = {result["name"]: result for result in json.loads(done.stdout)["results"]}
        self.assertEqual(results["is_get"]["verdict"], "holds")
        self.assertEqual(results["errors"]["verdict"], "violated")
        self.assertEqual(results["errors"]["trace"][0]["changes"], {"main.line": "GET /10"})
        self.assertNotEqual((home / "report.html").stat().st_uid, 0)

        paths = set(re.findall(r'"(/[^"]*)"', (home / "calls").read_text()))
        self.assertLessEqual({f"{prefix}/bin/inicheck", "/usr/include/stdio.h"}, paths)
        self.assertEqual([path for path in paths if path.startswith(f"{ROOT}/")], [])
        from_dev_packages = re.compile(
            r"(pcre2|unistring|graphviz|gvc|cgraph|jansson).*\.(h|so|a)$")
        self.assertEqual(list(filter(from_dev_packages.search, paths)), [])


class Tree(Delivery):
    def test_installed_from_the_tree(self):
        prefix = self.folder / "my tools"
        self.make("install", f"PREFIX={prefix}")
        self.assert_works(prefix)

    def test_staging_and_uninstalling(self):
        stage = self.folder / "stage"
        places = f"DESTDIR={stage}", "PREFIX=/opt/ini"
        self.make("install", *places)
        self.assertLessEqual({f"opt/ini/{name}" for name in DELIVERED}, files_in(stage))
        page = (stage / "opt/ini/share/man/man1/inicheck.1").read_text()
        self.assertIn(f"inicheck {self.version}", page)
        self.assertIn(" /opt/ini/share/inicheck/models", page)
        mine = "opt/ini/share/inicheck/models/mine.ini"
        (stage / mine).touch()
        self.make("uninstall", *places)
        self.assertEqual(files_in(stage), {mine})
        (stage / mine).unlink()
        self.make("uninstall", *places)
        self.assertFalse((stage / "opt/ini/share/inicheck").exists())


class Package(Delivery):
    def test_unpacked_from_the_package(self):
        self.make("deb", "MAINTAINER=test <test@localhost>")
        [package] = self.build.glob(f"inicheck_{self.version}_*.deb")
        depends = self.call("dpkg-deb", "--field", package, "Depends").stdout
        names = {entry.split()[0] for entry in depends.split(",")}
        self.assertEqual({name for name in names if name.endswith("-dev")}, {"libc6-dev"})
        for needed in ("spin", "tcc", "libpcre2-8", "libunistring", "libjansson", "libgvc"):
            self.assertTrue(any(name.startswith(needed) for name in names), depends)
        root = self.folder / "root"
        self.call("dpkg-deb", "--extract", package, root)
        self.assertLessEqual(DELIVERED | {"share/man/man1/inicheck.1.gz"}, files_in(root / "usr"))
        self.assert_works(root / "usr")

    def test_no_maintainer_is_made_up(self):
        done = self.make("deb", status=2, GIT_CONFIG=os.devnull)
        self.assertIn("MAINTAINER=", done.stderr)


class Archive(Delivery):
    def unpack(self):
        self.make("dist")
        with tarfile.open(self.build / f"inicheck-{self.version}.tar.gz") as archive:
            archive.extractall(self.folder)
        return self.folder / f"inicheck-{self.version}"

    def test_it_has_all_that_the_build_and_the_tests_need(self):
        tree = self.unpack()
        self.assertFalse((tree / "build").exists())
        self.assertTrue(os.access(tree / "bootstrap", os.X_OK))
        self.assertIn("cli/main.c", self.call("make", "-C", tree, "-n", "test-programs",
                                              env={"PATH": os.environ["PATH"]}).stdout)
        self.make("install", f"DESTDIR={self.folder}/stage", tree=tree)
        self.assertLessEqual(DELIVERED, files_in(self.folder / "stage/usr/local"))

    @unittest.skipUnless((ROOT / ".git").exists(), "this is no git checkout")
    def test_it_has_every_file_of_the_project(self):
        listing = self.call("git", "-c", f"safe.directory={ROOT}", "ls-files", "-z", cwd=ROOT)
        tracked = {name for name in listing.stdout.split("\0") if (ROOT / name).is_file()}
        self.assertEqual(tracked - files_in(self.unpack()), set())
