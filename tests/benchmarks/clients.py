"""The longest gap between two samples of the hook load, beside HTTP clients that ask too much.

`python -m tests.benchmarks.clients`. The simulated rig, the daemon and the clients each have a process,
and the clock is the real one. The detector takes a gap of over 0.22 s for lost signal.
Other work on the machine lengthens the gaps, but hardly the daemon's own processor time within one.
"""

import asyncio
import gc
import json
import multiprocessing
import os
import time
from contextlib import ExitStack, suppress
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import httpx

from rampit.demo.job import write_site
from rampit.running import run_until_stopped
from rampit_daemon import serve
from rampit_daemon.daemon import Daemon
from rampit_schemas.clock import SystemClock
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.config.rig import ApiConfig
from rampit_simulators import RigSpec, SimulatedRig
from tests.daemon.network import HOST, caller, head, make_tokens, reserved_port

SECONDS, PITS = 10, 100_000


def run_rig(path, port, ready):
    async def ram():
        async with SimulatedRig(SystemClock(), RigSpec(), 1, path / "ports", name="A") as rig:
            write_site(
                SiteFolder(path), rig.config.model_copy(update={"api": ApiConfig(host=HOST, port=port)})
            )
            await rig.crew.start()
            ready.set()
            await asyncio.Future()

    asyncio.run(ram())


def run_daemon(path):
    times_s, on_sample = [], Daemon.on_sample

    def noting(daemon, sample):
        if sample.channel == "load_kn":
            times_s.append((time.monotonic(), time.process_time()))
        on_sample(daemon, sample)

    async def record():
        async with serve(path):
            gc.freeze()  # as `rampit run` does
            await asyncio.Future()

    Daemon.on_sample = noting
    run_until_stopped(record())
    (path / "times.json").write_text(json.dumps(times_s))


async def again_and_again(http, path, clients, **headers):
    async def ask():
        while True:
            with suppress(httpx.TransportError):
                async with http.stream("GET", path, headers=headers) as answer:
                    async for _ in answer.aiter_raw():
                        pass

    with suppress(TimeoutError):
        async with asyncio.timeout(SECONDS):
            await asyncio.gather(*(ask() for _ in range(clients)))


async def stuck(*doors):
    with ExitStack() as stack:
        for http in doors:
            bearer = {"Authorization": http.headers["Authorization"], "Last-Event-ID": 0}
            for request in (head("GET /api/v1/events", bearer), head("GET /api/v1/plan", bearer), b"GET /"):
                for _ in range(8):
                    stack.enter_context(caller(str(http.base_url), request))
        await asyncio.sleep(SECONDS)


async def post(http, body):
    (
        await http.post("/commands", content=body, headers={"Content-Type": "application/json"})
    ).raise_for_status()


async def misbehave(cab_url, network_url, token):
    pits = [{"pit": f"P-{n}", "north_m": 6.0 * (n // 300), "east_m": 6.5 * (n % 300)} for n in range(PITS)]
    schedule, spans = json.dumps({"do": "revise_schedule", "pits": pits}), {}
    options = {"headers": {"Authorization": f"Bearer {token}"}, "timeout": 600, "trust_env": False}
    async with (
        httpx.AsyncClient(base_url=f"{cab_url}/api/v1", **options) as cab,
        httpx.AsyncClient(base_url=f"{network_url}/api/v1", **options) as network,
    ):
        await post(cab, '{"do": "begin_pit", "pit": "A-1", "depth_m": 3}')
        from_0 = {"Last-Event-ID": "0"}
        for name, clients in {
            "no client": asyncio.sleep(SECONDS),
            "32 ask for /state without pause, on loopback": again_and_again(cab, "/state", 32),
            "32 with a wrong token do": again_and_again(network, "/state", 32, Authorization="Bearer no"),
            f"a schedule of {PITS} pits is sent": post(cab, schedule),
            "8 fetch that /plan over and over, on loopback": again_and_again(cab, "/plan", 8),
            "8 do over the network": again_and_again(network, "/plan", 8),
            "16 resume from event 0 over the network": again_and_again(network, "/events", 16, **from_0),
            "48 are stuck": stuck(cab, network),
        }.items():
            began_s = time.monotonic()
            await clients
            spans[name] = (began_s, time.monotonic())
    return spans


def measure(path, port):
    ready = multiprocessing.Event()
    rig = multiprocessing.Process(target=run_rig, args=(path, port, ready), daemon=True)
    daemon = multiprocessing.Process(target=run_daemon, args=(path,), daemon=True)
    rig.start()
    ready.wait()
    token = make_tokens(path)["command"]
    daemon.start()
    while not (url := SiteFolder(path).address()) and daemon.is_alive():
        time.sleep(0.1)
    spans = asyncio.run(misbehave(url, f"http://{HOST}:{port}", token))
    for process in (daemon, rig):
        process.terminate()
        process.join()
    return spans, json.loads((path / "times.json").read_text())


def main():
    with TemporaryDirectory() as folder, reserved_port() as port:
        spans, times_s = measure(Path(folder), port)
    print(f"load average {os.getloadavg()[0]:.1f} on {os.cpu_count()} cores")
    for name, (began_s, ended_s) in spans.items():
        pairs = [(a, b) for a, b in pairwise(times_s) if b[0] > began_s and a[0] < ended_s]
        gaps_s, own_s = ([b[clock] - a[clock] for a, b in pairs] for clock in (0, 1))
        print(
            f"{name}: {len(gaps_s) / sum(gaps_s):.0f} Hz over {sum(gaps_s):.0f} s, longest gap "
            f"{1000 * max(gaps_s):.0f} ms, most processor time in one {1000 * max(own_s):.0f} ms"
        )


if __name__ == "__main__":
    main()
