"""Solving with the installed program."""
import json
import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any, Mapping

from .errors import Error, Unavailable, from_problem
from .progress import Report

HOW_TO_GET_IT = ("This package does not contain the solver. Install realqe's Debian package, or run "
                 "`deploy/install-packages build && make && sudo make install` in a clone of its repository. "
                 "Or name a copy with program=PATH, or a daemon with server=URL.")


class Program:
    def __init__(self, path: str | os.PathLike[str], threads: int | None) -> None:
        found = shutil.which(path)
        if found is None:
            raise Unavailable(f"the program {os.fspath(path)} was not found. {HOW_TO_GET_IT}")
        self.command = [os.path.abspath(found), "solve", "--json", "--events"]
        self.command += ["--threads", str(threads)] if threads else []

    def run(self, request: Mapping[str, Any], flags: list[str], report: Report) -> bytes:
        """Gives the standard output. Any exception, Ctrl-C included, ends the process."""
        with tempfile.TemporaryFile() as source, tempfile.TemporaryFile() as output:
            source.write(json.dumps(request).encode())
            source.seek(0)
            try:
                process = subprocess.Popen([*self.command, *flags, "-"], stdin=source, stdout=output,
                                           stderr=subprocess.PIPE)
            except OSError as error:
                raise Unavailable(f"cannot run {self.command[0]}: {error}. {HOW_TO_GET_IT}") from None
            with process:
                try:
                    words = follow(process, request, report)
                finally:
                    process.kill()
            if "--events" in words:
                raise Unavailable(f"{self.command[0]} is older than this package. {HOW_TO_GET_IT}")
            if process.returncode not in (0, 1):
                raise Error(f"{self.command[0]} ended with status {process.returncode}: {words.strip()}")
            output.seek(0)
            return output.read()

    def solve(self, request: Mapping[str, Any], report: Report) -> dict[str, Any]:
        try:
            return dict(json.loads(self.run(request, [], report)))
        except json.JSONDecodeError:
            raise Error(f"{self.command[0]} printed no result") from None

    def draw(self, request: Mapping[str, Any], result: Mapping[str, Any], options: Mapping[str, str],
             seconds: float) -> str:
        with tempfile.TemporaryDirectory(prefix="realqe-") as folder:
            saved, picture = Path(folder, "result.json"), Path(folder, "picture.svg")
            saved.write_text(json.dumps(result), encoding="utf-8")
            flags = [f"--result={saved}", f"--plot={picture}", f"--timeout={seconds}"]
            self.run(request, flags + [f"--plot-option={name}={value}" for name, value in options.items()], print)
            return picture.read_text(encoding="utf-8")


def follow(process: "subprocess.Popen[bytes]", request: Mapping[str, Any], report: Report) -> str:
    """Reads events until the process has ended, and gives whatever else it said."""
    words = ""
    for line in process.stderr or ():
        if line.startswith(b'{"progress"'):
            report(json.loads(line)["progress"])
        elif line.startswith(b'{"error"'):
            raise from_problem(json.loads(line)["error"], request)
        else:
            words += line.decode(errors="replace")
    process.wait()
    return words
