from socketserver import ThreadingMixIn
from typing import Any
from wsgiref.simple_server import WSGIRequestHandler, WSGIServer


class _QuietHandler(WSGIRequestHandler):
    def log_message(self, format: str, *args: Any) -> None:
        """The course page polls, which would drown everything else."""


class LoopbackServer(ThreadingMixIn, WSGIServer):
    """Loopback only, because the practice LMS signs a launch for whoever asks."""

    daemon_threads = True
    request_queue_size = 128  # a worker opens several connections at once

    def __init__(self, port: int = 0) -> None:
        super().__init__(("127.0.0.1", port), _QuietHandler)
        self.url = f"http://127.0.0.1:{self.server_port}"
