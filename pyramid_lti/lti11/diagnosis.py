"""Why a launch did not verify. What matches here is only reported, never accepted."""

import re
from collections.abc import Iterator
from itertools import product
from urllib.parse import urlsplit

from pyramid.request import Request

from ..model.consumer import Consumer
from ..model.text import web_url
from ..web.form import Form
from ..web.state import get_settings
from .quirks import form_size, url_readings
from .signature import Signable, normal_url

_LARGEST_FORM = 20_000
_MOST_READINGS = 6
_CUT_LENGTHS = range(8, 257)
_PADDINGS = [("", " "), (" ", ""), (" ", " "), ("", "\n"), ("", "\r\n"), ("", "\t"), ("", "\xa0")]


def explain_timestamp(age: int, window: int) -> str:
    cause = (
        "in the past: the page was left open or sent again, or one of the clocks is wrong"
        if age > 0
        else "in the future: the LMS's clock is ahead, or this server's is behind"
    )
    return f"The timestamp is {abs(age)} seconds {cause}. lti.timestamp_window is {window}."


def explain_signature(
    request: Request, form: Form, consumer: Consumer, method: str, readings: list[Signable]
) -> str:
    seen, secrets = next(url_readings(request)), consumer.valid_secrets
    unexplained = f"The signature does not match for {seen}"
    if form_size(form.query + form.body) > _LARGEST_FORM:
        return f"{unexplained}. The launch is too large to look for the cause."
    signature = form.params["oauth_signature"]

    def signed(url: str, secret: str) -> bool:
        return any(each.matches(signature, url, secret) for each in readings[:_MOST_READINGS])

    # All are tried, so that the time taken does not confirm a guess at the start of the secret.
    if causes := [cause for secret, cause in _secret_suspects(consumer) if signed(seen, secret)]:
        return causes[0]
    for url, secret in product(dict.fromkeys(_url_suspects(request, seen)), secrets):
        if signed(url, secret):
            advice = _url_advice(request, url, seen)
            return f"The launch was signed for {url}, but this app sees {seen}; {advice}."
    if form.query and Signable(form.body, method).matches(signature, seen, secrets[0]):
        return (
            "The launch URL's query was not signed, or was changed on the way. "
            "Move its values into custom parameters."
        )
    return (
        f"{unexplained}, and no usual cause explains it. Most likely the LMS has another secret; "
        "or, if it knows the tool by another address, as behind a proxy, set lti.public_url."
    )


def _secret_suspects(consumer: Consumer) -> Iterator[tuple[str, str]]:
    secret, again = consumer.secret or "", "Enter the secret again in the LMS."
    if consumer.previous_secret:
        yield consumer.previous_secret, f"The LMS still signs with the retired secret. {again}"
    for before, after in _PADDINGS:
        yield before + secret + after, f"The LMS's copy has whitespace around the secret. {again}"
    yield secret.strip(), "The secret stored here has whitespace around it. Save it without."
    for length in _CUT_LENGTHS:
        if length < len(secret):
            cut = f"The LMS's copy of the secret is cut off after {length} characters."
            yield secret[:length], f"{cut} Enter it again, or rotate to a shorter one."


def _url_suspects(request: Request, seen: str) -> Iterator[str]:
    def forwarded(name: str) -> str:
        return str(request.headers.get(f"X-Forwarded-{name}", "")).partition(",")[0].strip()[:200]

    parts = urlsplit(seen)
    standard = re.search(r'host="?([^";,]{1,200})', request.headers.get("Forwarded", ""), re.I)
    hosts = [parts.netloc, request.host[:200], forwarded("Host"), standard[1] if standard else ""]
    names = {re.sub(r":\d+$", "", host) for host in hosts if host}
    ports = {"", forwarded("Port"), str(parts.port or ""), request.environ.get("SERVER_PORT", "")}
    netlocs = {*hosts, *(f"{name}:{port}".rstrip(":") for name, port in product(names, ports))}
    prefixes = {"", forwarded("Prefix"), request.headers.get("X-Script-Name", "")[:200]}
    paths = {prefix.rstrip("/") + parts.path for prefix in prefixes} | {request.path}
    for scheme, netloc, path, slash in product(("https", "http"), netlocs, paths, ("", "/")):
        if url := web_url(f"{scheme}://{netloc}{path.removesuffix('/')}{slash}"):
            yield normal_url(url)


def _url_advice(request: Request, signed: str, seen: str) -> str:
    if signed.removesuffix("/") == seen.removesuffix("/"):
        return f"they differ in the trailing slash, so enter {seen} in the LMS"
    path = request.path.removeprefix(request.environ.get("SCRIPT_NAME", "")).removesuffix("/")
    advice = f"set lti.public_url to {signed.removesuffix('/').removesuffix(path)}"
    if get_settings(request.registry).public_url:
        return f"{advice}, or enter {seen} in the LMS"
    return advice
