"""Servers on loopback that a test starts and stops."""

import select
import socket
import socketserver
import sys
import threading
import time
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from webob import Request, Response


@contextmanager
def running(server):
    server.daemon_threads = True
    threading.Thread(target=server.serve_forever, args=(0.002,), daemon=True).start()
    try:
        yield server
    finally:
        server.shutdown()
        server.server_close()


class Relay(socketserver.ThreadingTCPServer):
    """Passes connections on to a database, until it is told to be down."""

    down = False
    #: It then takes connections and data, and passes nothing on.
    silent = False

    def __init__(self, host, port):
        super().__init__(("127.0.0.1", 0), None)
        self.target = (host, port)
        self.port = self.server_address[1]
        self.clients = []

    def go_down(self):
        self.down = True
        for client in self.clients:
            with suppress(OSError):
                client.shutdown(socket.SHUT_RDWR)

    def finish_request(self, client, address):
        if self.down:
            return
        self.clients.append(client)
        with suppress(OSError), socket.create_connection(self.target) as server:
            peers = {client: server, server: client}
            while True:
                for source in select.select(list(peers), [], [])[0]:
                    if not (data := source.recv(65536)):
                        return
                    if not self.silent:
                        peers[source].sendall(data)


class Stub(ThreadingHTTPServer):
    """An LMS that answers as a test tells it to, and keeps what it was sent."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.received = []
        #: By path: a WebOb response, or a function from the request to one.
        self.routes = {}

    def requests_to(self, path):
        return [request for request in self.received if request.path == path]

    def handle_error(self, request, client_address):
        if not isinstance(sys.exception(), ConnectionError):  # clients hang up on purpose
            super().handle_error(request, client_address)


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def answer(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        request = Request.blank(
            self.path, method=self.command, headers=dict(self.headers), body=body
        )
        request.environ["REMOTE_PORT"] = self.client_address[1]
        self.server.received.append(request)
        route = self.server.routes.get(request.path, Response(status=404))
        response = route if isinstance(route, Response) else route(request)
        if response.content_length is None:
            response.content_length = len(response.body)
        self.send_response_only(response.status_int)
        for name, value in response.headerlist:
            self.send_header(name, value)
        self.end_headers()
        for chunk in response.app_iter:
            self.wfile.write(chunk)

    do_GET = do_POST = do_PUT = do_DELETE = answer


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def wait_for_port(port, process):
    deadline = time.monotonic() + 90
    while True:
        with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
            return
        assert process.poll() is None, f"{process.args[0]} has exited"
        assert time.monotonic() < deadline, f"{process.args[0]} did not start"
        time.sleep(0.05)
