"""Lets the release's daemon fill a database, and then asks this build's daemon for everything in it.

usage: database.py FOLDER    (as tests/release/build prints it)
"""
import json
import sys
from contextlib import closing
from pathlib import Path
from xml.etree import ElementTree

import daemon

QUICK_EXAMPLES = ["toy", "leveque", "quartic", "decide", "critical-values", "regular-point", "sphere-caps", "robot-arm",
                  "stability/upwind", "stability/advection-diffusion", "stability/pi-controller", "ci/checks/transport"]
OTHER_REQUESTS = [
    {"kind": "eliminate", "formula": "exists x: x^2 + b*x + c = 0", "assume": "b > -1", "name": "<a & \"b\">"},
    {"kind": "decide", "formula": "exists x, y: x^2 + y^2 = 2 and x > 1"},
    # The release read these as products.
    {"kind": "sample", "formula": "k(2) > y^2 and k < 1"},
    {"kind": "eliminate", "formula": "exists x: x^2 + b*x + c = 0", "assume": "b(2) > -1"},
]
VIEWS = ["", "/plot.svg", "/export?format=smtlib"]


def fill(server: daemon.Daemon, release: Path) -> None:
    """A finished job of every kind, one that failed and one that was cancelled."""
    examples = [json.loads((release / "examples" / f"{name}.json").read_text(encoding="utf-8"))
                for name in QUICK_EXAMPLES]
    for request in examples + OTHER_REQUESTS:
        assert server.solve(request)["state"] == "done", request
    assert server.solve(daemon.endless("limited", limits={"seconds": 1}))["state"] == "failed"
    job_id = server.submit(daemon.endless("cancelled"))
    server.post(f"/v1/jobs/{job_id}/cancel")
    assert server.job(job_id, 60)["state"] == "cancelled"


def differences(old: object, new: object, place: str) -> list[str]:
    """Where `new` lacks or changes something of `old`. It may have more members."""
    if isinstance(old, dict) and isinstance(new, dict):
        return [line for key in old for line in differences(old[key], new.get(key, "absent"), f"{place}.{key}")]
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return [line for index, pair in enumerate(zip(old, new)) for line in differences(*pair, f"{place}[{index}]")]
    return [] if old == new else [f"{place}: {old!r:.200} became {new!r:.200}"]


def meaning(reply: daemon.Reply) -> object:
    """What must last of a reply. A picture may be redrawn, but not with other axes."""
    if reply.status != 200:
        return reply.text
    if "svg" in reply.headers["Content-Type"]:
        return {name: ElementTree.fromstring(reply.body).get(name) for name in ("data-view", "data-axes")}
    return reply.json if "json" in reply.headers["Content-Type"] else reply.text


def main(release: Path) -> None:
    current = daemon.REALQE
    with closing(daemon.Daemon()) as server:
        daemon.REALQE = str(release / "build" / "realqe")
        fill(server.start(), release)
        jobs = server.get("/v1/jobs").json["jobs"]
        paths = ["/v1/jobs"] + [f"/v1/jobs/{job['id']}{view}" for job in jobs for view in VIEWS]
        before = {path: meaning(reply) for path in paths if (reply := server.get(path)).status == 200}
        server.stop()
        server.flags += ["--workers", "0"]
        waiting = server.start().submit(daemon.easy(7))
        before["/v1/jobs"]["jobs"].insert(0, {"id": waiting})
        server.stop()

        daemon.REALQE = current
        del server.flags[-2:]
        server.start()
        faults = [line for path, old in before.items() for line in differences(old, meaning(server.get(path)), path)]
        if not server.is_right(server.job(waiting, 60), 7):
            faults.append("a job that the release left in its queue was not solved")
    if faults:
        sys.exit("\n".join(faults))
    print(f"the release's database opens: {len(jobs)} jobs are listed and shown, "
          f"{sum(path.endswith('.svg') for path in before)} drawn, and a waiting one is solved")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
