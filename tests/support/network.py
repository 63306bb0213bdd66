"""Servers on loopback that a test starts and stops."""

import select
import socket
import socketserver
import threading
from contextlib import contextmanager, suppress


@contextmanager
def running(server):
    server.daemon_threads = True
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    try:
        yield server
    finally:
        server.shutdown()
        server.server_close()


class Relay(socketserver.ThreadingTCPServer):
    """Passes connections on to a database, until it is told to be down."""

    down = False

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
                    peers[source].sendall(data)
