"""A real nats-server on loopback, and `realqe worker` processes, for tests and benchmarks."""
import json
import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

from daemon import ENVIRONMENT, REALQE, until

NATS_SERVER = shutil.which("nats-server", path=os.environ["PATH"] + ":/usr/sbin")


class Broker:
    """`flags` go to nats-server. A restart keeps the port and the stored messages."""

    def __init__(self, *flags: str):
        self.scratch = tempfile.TemporaryDirectory(prefix="realqe-broker-")
        self.folder = Path(self.scratch.name)
        self.flags = list(flags)
        self.port = -1
        self.process = None

    @property
    def url(self) -> str:
        return f"nats://127.0.0.1:{self.port}"

    def configure(self, text: str) -> "Broker":
        (self.folder / "test.conf").write_text(text + "\n")
        self.flags += ["-c", str(self.folder / "test.conf")]
        return self

    def start(self) -> "Broker":
        log = self.folder / "log"
        with open(log, "wb") as output:
            self.process = subprocess.Popen(
                [NATS_SERVER, "-js", "-a", "127.0.0.1", "-p", str(self.port), "-sd", self.folder / "data", *self.flags],
                stdout=output, stderr=output)
        until(lambda: "Server is ready" in log.read_text())
        self.port = int(log.read_text().partition("client connections on 127.0.0.1:")[2].split()[0])
        return self

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()

    def close(self) -> None:
        if self.process:
            self.kill()
        self.scratch.cleanup()

    def ask(self, subject: str, document: dict | str = "") -> dict:
        """One request and its reply, in the protocol's plain text."""
        body = document if isinstance(document, str) else json.dumps(document)
        with socket.create_connection(("127.0.0.1", self.port), 30) as link, link.makefile("rb") as lines:
            link.sendall(f'CONNECT {{"verbose": false}}\r\nSUB reply 1\r\nPUB {subject} reply {len(body)}\r\n{body}\r\n'
                         .encode())
            header = next(line for line in lines if line.startswith(b"MSG"))
            return json.loads(lines.read(int(header.split()[-1])))

    def stored_messages(self) -> int:
        streams = self.ask("$JS.API.STREAM.LIST")["streams"]
        return sum(stream["state"]["messages"] for stream in streams)


class Worker:
    def __init__(self, url: str, *flags: str):
        self.output = tempfile.TemporaryFile()
        self.process = subprocess.Popen([REALQE, "worker", "--nats", url, "--threads", "1", *flags],
                                        stderr=self.output, env=ENVIRONMENT)

    def log(self) -> str:
        return os.pread(self.output.fileno(), 1 << 24, 0).decode()

    def wait_until_connected(self) -> "Worker":
        until(lambda: '"connected":true' in self.log())
        return self

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
        self.output.close()
