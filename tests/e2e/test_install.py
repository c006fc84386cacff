"""make install and make uninstall, and the installed files as a user meets them."""
import json
import os
import re
import shlex
import subprocess
import tempfile
import unittest
from pathlib import Path
from unittest import mock

import daemon
from daemon import ENVIRONMENT, ROOT, uninstrumented

# The outer make's flags would name a job server that this process does not have.
CLEAN = {name: value for name, value in ENVIRONMENT.items() if name not in ("MAKEFLAGS", "MFLAGS", "DESTDIR")}
QUESTION = "exists x: x^2 = a"


def run(*command, **variables) -> str:
    done = subprocess.run([str(word) for word in command], cwd=ROOT, env={**CLEAN, **variables}, text=True,
                          capture_output=True, timeout=500, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def files_under(folder: Path) -> set[str]:
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_symlink() or path.is_file()}


class Install(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        scratch = tempfile.TemporaryDirectory(prefix="realqe-install-")
        cls.addClassCleanup(scratch.cleanup)
        cls.folder = Path(scratch.name)
        cls.prefix = cls.folder / "with space"
        cls.program = cls.prefix / "bin/realqe"
        run("make", "-s", "install", f"PREFIX={cls.prefix}")

    def pkg_config(self, *flags: str) -> list[str]:
        return shlex.split(run("pkg-config", *flags, "realqe", PKG_CONFIG_PATH=str(self.prefix / "lib/pkgconfig")))

    def build_example(self, name: str, libraries: list[str]) -> Path:
        run(os.environ.get("CC", "cc"), "-std=c99", "-Wall", "-Wextra", "-Werror", "examples/eliminate.c",
            *self.pkg_config("--cflags"), *libraries, "-o", self.folder / name)
        return self.folder / name

    def test_the_example_links_to_the_shared_library(self):
        example = self.build_example("shared", self.pkg_config("--libs"))
        self.assertEqual(run(example, QUESTION, LD_LIBRARY_PATH=str(self.prefix / "lib")), "a >= 0\n")

    @uninstrumented
    def test_the_example_links_to_the_static_library(self):
        libraries = [flag.replace("-lrealqe", "-l:librealqe.a") for flag in self.pkg_config("--static", "--libs")]
        self.assertEqual(run(self.build_example("static", libraries), QUESTION), "a >= 0\n")

    def test_the_libraries_export_what_the_header_declares_and_nothing_else(self):
        header = run(os.environ.get("CC", "cc"), "-E", *self.pkg_config("--cflags"), self.prefix / "include/realqe.h")
        declared = set(re.findall(r"\b(rq_\w+)[(\[]", re.sub(r"typedef[^;]*;", "", header)))
        self.assertIn("rq_eliminate", declared)
        for flag, library in (("--dynamic", "librealqe.so"), ("--extern-only", "librealqe.a")):
            symbols = run("nm", "--defined-only", flag, self.prefix / "lib" / library)
            self.assertEqual(set(re.findall(r"^\w+ \w (\S+)$", symbols, re.M)), declared, library)

    def test_the_installed_daemon_solves_and_serves_its_dashboard(self):
        with mock.patch.object(daemon, "REALQE", str(self.program)), daemon.Daemon() as server:
            self.assertEqual(server.solve({"formula": QUESTION, "equivalence": "exact"})["result"]["formula"], "a >= 0")
            self.assertIn("/assets/main.js", server.get("/").text)
            self.assertEqual(server.get("/assets/katex/katex.min.js").status, 200)

    def test_the_man_page_and_the_completion_know_the_options(self):
        page = (self.prefix / "share/man/man1/realqe.1").read_text().replace("\\-", "-")
        for flag in ("--plot", "--token-file", "--nats", "--seed"):
            self.assertIn(f"\n.B {flag} ", page)
        self.assertIn('.SS "realqe backup', page)
        for schema in (daemon.ROOT / "schema/kinds").glob("*.request.json"):
            self.assertRegex(page, rf"\n\.BR? (.* )?{schema.name.partition('.')[0]}\b")
        script = 'source "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _realqe "$1"; echo "${COMPREPLY[@]}"'
        completion = self.prefix / "share/bash-completion/completions/realqe"
        for words, expected in ((["ser"], "serve\n"), (["sm"], "smt\n"),
                                (["serve", "--tok"], "--token-file\n")):
            self.assertEqual(run("bash", "-c", script, "bash", completion, self.program, *words), expected)

    def test_destdir_stages_the_same_files_and_uninstall_removes_them(self):
        stage = self.folder / "stage"
        run("make", "-s", "install", f"DESTDIR={stage}", "PREFIX=/opt/realqe")
        self.assertEqual(files_under(stage), {f"opt/realqe/{name}" for name in files_under(self.prefix)})
        self.assertIn("prefix=/opt/realqe\n", (stage / "opt/realqe/lib/pkgconfig/realqe.pc").read_text())
        self.assertIn("$schema", json.loads((stage / "opt/realqe/share/realqe/schema/request.json").read_text()))
        run("make", "-s", "uninstall", f"DESTDIR={stage}", "PREFIX=/opt/realqe")
        self.assertEqual(files_under(stage), set())
