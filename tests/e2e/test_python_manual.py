"""docs/python.md, followed as a reader would: each way of installing, and every snippet."""
import contextlib
import doctest
import os
import re
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from daemon import BUILD, REALQE, ROOT
from package import SOURCE, VARIABLES, realqe

MANUAL = ROOT / "docs/python.md"
# The outer make's flags would name a job server that this process does not have.
CLEAN = {name: value for name, value in VARIABLES.items() if name not in ("MAKEFLAGS", "MFLAGS")}


def blocks(language: str) -> list[str]:
    return re.findall(rf"^```{language}\n(.*?)^```", MANUAL.read_text(), re.S | re.M)


class Manual(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory(prefix="realqe-python-")))
        self.enterContext(contextlib.chdir(self.folder))

    def run_command(self, *command, status=0, **variables) -> str:
        done = subprocess.run(list(map(str, command)), env={**CLEAN, **variables}, text=True, capture_output=True,
                              timeout=300, check=False)
        self.assertEqual(done.returncode, status, done.stdout + done.stderr)
        return done.stdout

    def test_every_session_prints_what_the_manual_shows(self):
        self.assertEqual(set(re.findall(r"^```(\w+)", MANUAL.read_text(), re.M)), {"pycon", "python", "text"})
        session = doctest.DocTestParser().get_doctest("\n".join(blocks("pycon")), {}, MANUAL.name, None, 0)
        runner = doctest.DocTestRunner(verbose=False)
        runner.run(session)
        self.assertEqual((runner.failures, runner.tries), (0, MANUAL.read_text().count("\n>>> ")))
        self.assertIn("<svg", Path("stable.svg").read_text())
        self.assertEqual(doctest.testmod(realqe, verbose=False), (0, 2))

    def test_the_pytest_file_passes_and_fails_as_shown(self):
        [source], [failure] = blocks("python"), blocks("text")
        Path("test_steps.py").write_text(source)
        output = self.run_command(sys.executable, "-m", "pytest", "-q", "test_steps.py", status=1)
        self.assertIn("1 failed, 1 passed", output)
        self.assertIn(failure, output)
        self.assertNotIn("calls.py", output)

    def install_and_ask(self, source: str) -> None:
        self.run_command(sys.executable, "-m", "pip", "--isolated", "install", "--no-index", "--no-deps",
                         "--no-build-isolation", "--no-cache-dir", "--target", "site", source, PYTHONPATH="")
        code = ("import importlib.metadata, realqe; print(realqe.__file__, realqe.limit(hurwitz='s + 2 - k').value, "
                "importlib.metadata.version('realqe'))")
        place, value, version = self.run_command(sys.executable, "-c", code, PYTHONPATH="site").split()
        self.assertEqual((Path(place).resolve(), value), ((self.folder / "site/realqe/__init__.py").resolve(), "2"))
        self.assertEqual(self.run_command(REALQE, "--version"), f"realqe {version}\n")
        self.assertTrue(Path("site/realqe/py.typed").exists())

    def test_pip_installs_the_wheel(self):
        wheel = os.path.relpath(BUILD / f"realqe-{realqe.__version__}-py3-none-any.whl", ROOT)
        self.run_command("make", "-s", "-C", ROOT, f"BUILD={os.path.dirname(wheel)}", wheel)
        self.install_and_ask(str(ROOT / wheel))

    def test_pip_installs_from_a_git_url(self):
        shutil.copytree(SOURCE, "clone/server/python", ignore=shutil.ignore_patterns("__pycache__"))
        git = ["git", "-C", "clone", "-c", "user.name=test", "-c", "user.email=test@example.org"]
        for step in (["init"], ["add", "."], ["commit", "-m", "The package"]):
            self.run_command(*git, *step, GIT_CONFIG_GLOBAL=os.devnull)
        self.install_and_ask(f"git+file://{self.folder}/clone#subdirectory=server/python")
