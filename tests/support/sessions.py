"""Session stores, and what browsers do that WebTest does not."""

from pyramid_lti.stores.memory import MemoryNonceChecker, MemorySessionStore

from .app import accepted
from .signer import signed

FRAMED = {"Sec-Fetch-Dest": "iframe"}
WINDOW = {"Sec-Fetch-Dest": "document"}
STORES = ["sqlite", "postgres", "mysql", "redis", "memory", "history"]


class History:
    """As little as `ISessionStore` promises."""

    def __init__(self):
        self.entries = []

    def append(self, request, entry):
        self.entries.append(entry)

    def read(self, request, owner, handles):
        own = [each for each in self.entries if each.owner == owner]
        first = next((n for n, each in enumerate(own) if each.handle in handles), len(own))
        return own[first:]

    def erase(self, request, owner):
        self.entries = [each for each in self.entries if each.owner != owner]


def with_store(kind):
    def configure(config):
        if kind == "memory":
            config.set_lti_session_store(MemorySessionStore())
            config.set_lti_nonce_checker(MemoryNonceChecker())
        else:
            config.set_lti_session_store(History())

    return configure if kind in ("memory", "history") else None


def copy_of(browser):
    """A browser that keeps this one's cookies as they are now."""
    copy = browser.another()
    for cookie in browser.cookiejar:
        copy.cookiejar.set_cookie(cookie)
    return copy


def bearing(token):
    return {"headers": {"Authorization": f"Bearer {token}"}}


def launch_in_frame(browser, **fields):
    """Returns the URL of the first page."""
    check = accepted(browser.send(signed(**fields), headers=FRAMED))
    return accepted(browser.get(check, headers=FRAMED))
