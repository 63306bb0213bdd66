"""Only servers on loopback are called. The resolver is stubbed where a name is needed."""

import gzip
import socket
import ssl
import time
import tracemalloc
from datetime import UTC, datetime, timedelta

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from urllib3.connection import HTTPConnection
from urllib3.poolmanager import pool_classes_by_scheme
from webob import Response

from pyramid_lti.services import ServiceError
from pyramid_lti.web.client import MAX_REPLY_BYTES, Client
from pyramid_lti.web.guard import is_public

from ..support.network import Stub, running
from ..support.platform import private_key


@pytest.fixture
def client():
    return Client(("127.0.0.1", "lms.internal"), timeout=5)


@pytest.fixture
def lookups(monkeypatch):
    """Every name resolves to 127.0.0.1. The list holds the names that were asked for."""
    asked, real = [], socket.getaddrinfo

    def resolve(host, *arguments, **options):
        asked.append(host)
        return real("127.0.0.1", *arguments, **options)

    monkeypatch.setattr(socket, "getaddrinfo", resolve)
    return asked


@pytest.mark.parametrize(
    "address",
    [
        *("127.0.0.2", "0.0.0.0", "10.1.2.3", "172.16.0.1", "192.168.1.1", "169.254.1.1"),
        *("100.64.0.1", "224.0.0.1", "::1", "::", "fe80::1", "fec0::1", "fd00::1"),
        *("::ffff:10.1.2.3", "64:ff9b::a01:203", "2002:a01:203::", "::10.1.2.3"),
    ],
)
def test_address_is_not_public(address):
    assert not is_public(address)


@pytest.mark.parametrize("address", ["93.184.216.34", "2606:2800:220:1::1", "::ffff:93.184.216.34"])
def test_address_is_public(address):
    assert is_public(address)


@pytest.mark.parametrize("host", ["127.0.0.1", "localhost", "2130706433", "public-looking.example"])
def test_name_is_judged_by_the_address_it_leads_to(stub, lookups, host):
    with pytest.raises(ServiceError, match=r"lti\.allow_private_hosts") as error:
        Client((), 5).call("GET", f"http://{host}:{stub.server_port}/", {})
    assert (error.value.retryable, stub.received) == (False, [])


def test_port_narrows_an_allowance(stub):
    client = Client((f"127.0.0.1:{stub.server_port}",), 5)
    assert client.call("GET", stub.url, {}).status == 404
    with running(Stub()) as other, pytest.raises(ServiceError, match="allow_private_hosts"):
        client.call("GET", other.url, {})


def test_name_is_resolved_once_and_its_connection_reused(client, stub, lookups):
    for _ in range(3):
        client.call("GET", f"http://lms.internal:{stub.server_port}/", {})
    assert lookups.count("lms.internal") == 1
    assert len({request.environ["REMOTE_PORT"] for request in stub.received}) == 1


def test_proxy_from_the_environment_is_not_used(stub, monkeypatch):
    monkeypatch.setenv("http_proxy", stub.url)
    with running(Stub()) as lms:
        Client(("127.0.0.1",), 5).call("GET", lms.url, {})
    assert (len(lms.received), stub.received) == (1, [])


@pytest.mark.parametrize(
    "url", ["file:///x", "ftp://127.0.0.1/", "/outcomes", "http://u:p@127.0.0.1/"]
)
def test_only_http_urls(client, url):
    with pytest.raises(ServiceError, match="not an absolute http"):
        client.call("GET", url, {})


def test_redirect_is_followed_only_without_credentials_and_through_the_guard(client, stub, lookups):
    stub.routes["/a"] = Response(status=307, headers={"Location": "/b"})
    stub.routes["/b"] = Response(json=[1])
    assert client.call("GET", stub.url + "/a", {"Authorization": "Bearer x"}).status == 307
    assert stub.requests_to("/b") == []
    assert client.get_public(stub.url + "/a").json() == [1]
    stub.routes["/a"].headers["Location"] = f"http://localhost:{stub.server_port}/b"
    with pytest.raises(ServiceError, match="allow_private_hosts"):
        client.get_public(stub.url + "/a")


@pytest.mark.parametrize("encoding", ["identity", "gzip"])
def test_reply_is_capped(client, stub, encoding):
    stub.routes["/"] = Response(b"x" * (MAX_REPLY_BYTES + 1))
    stub.routes["/"].encode_content(encoding)
    with pytest.raises(ServiceError, match="over 5,000,000 bytes"):
        client.call("GET", stub.url, {})


def test_reply_that_trickles_is_cut_off(stub):
    def trickle():
        for _ in range(100):
            time.sleep(0.1)
            yield b"x"

    client = Client(("127.0.0.1",), 0.5)
    client.call("GET", stub.url + "/keeps-the-connection", {})
    stub.routes["/"] = lambda request: Response(app_iter=trickle(), content_length=100)
    with pytest.raises(ServiceError, match="timed out") as error:
        client.call("GET", stub.url, {})
    assert error.value.retryable


def test_failure_cites_no_query(client):
    with running(Stub()) as gone:
        pass
    with pytest.raises(ServiceError, match="could not be reached") as error:
        client.call("GET", gone.url + "/?token=hunter2", {})
    assert "hunter2" not in str(error.value)


def test_certificate_is_checked_against_the_name(lookups, tmp_path, monkeypatch):
    key, now = private_key("tls"), datetime.now(UTC)
    name = x509.Name.from_rfc4514_string("CN=lms.internal")
    certificate = (
        x509.CertificateBuilder(
            name, name, key.public_key(), 1, now - timedelta(1), now + timedelta(1)
        )
        .add_extension(x509.SubjectAlternativeName([x509.DNSName("lms.internal")]), False)
        .sign(key, hashes.SHA256())
    )
    pem, form = serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8
    (path := tmp_path / "tls.pem").write_bytes(
        certificate.public_bytes(pem) + key.private_bytes(pem, form, serialization.NoEncryption())
    )
    context, server = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER), Stub()
    context.load_cert_chain(path)
    server.socket = context.wrap_socket(server.socket, server_side=True)
    hosts, url = ("lms.internal", "other.internal"), f"https://lms.internal:{server.server_port}/"
    with running(server):
        with pytest.raises(ServiceError, match="CERTIFICATE_VERIFY_FAILED"):
            Client(hosts, 5).call("GET", url, {})
        monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(path))
        client = Client(hosts, 5)
        assert [client.call("GET", url, {}).status for _ in range(2)] == [404, 404]
        with pytest.raises(ServiceError, match="mismatch"):
            client.call("GET", url.replace("lms", "other"), {})
        with pytest.raises(ServiceError, match="allow_private_hosts"):
            Client((), 5).call("GET", url, {})


@pytest.mark.parametrize("change", ["renamed", "passed by", "other pools"])
def test_calls_fail_closed_when_urllib3_changes(stub, monkeypatch, change):
    def connect(self):
        self.sock = socket.create_connection((self.host, self.port))

    stub.routes["/"], client = Response("reached"), Client((), 2)
    monkeypatch.setattr(HTTPConnection, "connect", connect)
    if change == "renamed":
        monkeypatch.delattr(HTTPConnection, "_new_conn")
    elif change == "other pools":
        client._adapter.poolmanager.pool_classes_by_scheme = pool_classes_by_scheme
    with pytest.raises(ServiceError, match="lets no address be checked"):
        client.call("GET", stub.url, {})
    assert stub.received == []


def test_compressed_reply_is_not_unpacked_beyond_the_limit(stub):
    bomb = gzip.compress(gzip.compress(bytes(100_000_000), 1))
    stub.routes["/"] = Response(bomb, content_encoding="gzip, gzip")
    tracemalloc.start()
    try:
        with pytest.raises(ServiceError, match="reply is over"):
            Client(("127.0.0.1",), 30).call("GET", stub.url, {})
        assert tracemalloc.get_traced_memory()[1] < 30_000_000
    finally:
        tracemalloc.stop()
