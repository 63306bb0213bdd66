"""The demo on a real server. The LMS is on 127.0.0.1 and the tool on localhost."""

import socket
import ssl
import threading
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace

from pyramid.config import global_registries
from pyramid.paster import get_app
from waitress.server import create_server

from demo.prepare import prepare
from pyramid_lti.delivery.courier import get_courier

from ..support.network import Relay, running
from ..support.operator import ROOT


class TLSRelay(Relay):
    def __init__(self, port, authority):
        super().__init__("127.0.0.1", port)
        self.context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        authority.issue_cert("localhost", "127.0.0.1").configure_cert(self.context)

    def finish_request(self, client, address):
        try:
            secured = self.context.wrap_socket(client, server_side=True)
        except OSError:  # a browser hangs up on a certificate before it accepts it
            return
        with secured:
            super().finish_request(secured, address)


@contextmanager
def serving_demo(directory, carrier, authority=None, wrap=lambda app: app):
    """Over https, given a `trustme.CA`."""
    with ExitStack() as stack:
        listener = socket.create_server(("127.0.0.1", 0))
        scheme, port = "http", listener.getsockname()[1]
        if authority:
            scheme, port = "https", stack.enter_context(running(TLSRelay(port, authority))).port
        text = (ROOT / "development.ini").read_text()
        text = text.replace("6543", str(port)).replace("http://", f"{scheme}://")
        (ini := directory / "development.ini").write_text(
            text.replace("carrier = auto", f"carrier = {carrier}")
        )
        lms_url = prepare(str(ini))
        app, registry = wrap(get_app(str(ini))), global_registries.last
        server = create_server(
            app, sockets=[listener], threads=8, asyncore_loop_timeout=0.05, url_scheme=scheme
        )
        (thread := threading.Thread(target=server.run, daemon=True)).start()
        tool_url = f"{scheme}://localhost:{port}"
        yield SimpleNamespace(url=lms_url, tool_url=tool_url, ini=str(ini), registry=registry)
        get_courier(registry).stop()
        server.task_dispatcher.shutdown()
        server.trigger.pull_trigger(lambda: [each.close() for each in list(server._map.values())])
        thread.join(10)
