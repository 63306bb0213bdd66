"""New learners open one link through gunicorn, on loopback. Memory is read from Linux's /proc."""

import re
import socket
import statistics
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from pathlib import Path

from . import ours
from .harness import launch_body, new_database

LEARNERS = 5000
WORKERS = 4
CLIENTS = 16


def run(kind: str, rounds: int) -> None:
    with new_database(kind) as url, socket.create_server(("127.0.0.1", 0)) as listener:
        ours.connected_app(url)
        port, descriptor = listener.getsockname()[1], listener.fileno()
        options = ["--bind", f"fd://{descriptor}", "--workers", str(WORKERS), "--preload"]
        command = [sys.executable, "-m", "gunicorn", *options, "--log-level", "warning"]
        with subprocess.Popen(
            [*command, f"benchmarks.ours:make_app({url!r})"], pass_fds=[descriptor]
        ) as server:
            try:
                _measure(port, server.pid)
            finally:
                server.terminate()


def _measure(port: int, master: int) -> None:
    url = f"http://127.0.0.1:{port}/lti/launch"

    def send(body: bytes) -> tuple[float, bool]:
        start, connection = time.perf_counter(), HTTPConnection("127.0.0.1", port, timeout=30)
        try:
            headers = {"Content-Type": "application/x-www-form-urlencoded"}
            connection.request("POST", "/lti/launch", body, headers)
            accepted = "lti_launch=" in connection.getresponse().getheader("Location", "")
        except OSError:
            accepted = False
        finally:
            connection.close()
        return time.perf_counter() - start, accepted

    bodies = [launch_body(user, url) for user in range(LEARNERS)]
    send(launch_body(LEARNERS, url))  # returns once the server is up
    results, memory, start = [], [], time.perf_counter()
    with ThreadPoolExecutor(CLIENTS) as clients:
        for result in clients.map(send, bodies):
            results.append(result)
            if len(results) % (LEARNERS // 5) == 0:
                memory.append(_largest_worker(master))
    rate = LEARNERS / (time.perf_counter() - start)
    p99 = statistics.quantiles([seconds for seconds, _ in results], n=100)[98] * 1000
    errors = sum(not accepted for _, accepted in results)
    print(f"  {LEARNERS:,} learners, {WORKERS} workers, {CLIENTS} at a time")
    print(f"  {rate:.0f} launches a second, p99 {p99:.0f} ms, {errors} errors")
    print(f"  largest worker after each fifth: {', '.join(f'{each:.0f}' for each in memory)} MB")


def _largest_worker(master: int) -> float:
    sizes = []
    for path in Path("/proc").glob("[0-9]*/status"):
        try:
            status = path.read_text()
        except OSError:  # the process has ended meanwhile
            continue
        if f"\nPPid:\t{master}\n" in status:
            sizes += [int(kilobytes) for kilobytes in re.findall(r"VmRSS:\s*(\d+)", status)]
    return max(sizes) / 1024
