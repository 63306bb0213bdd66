"""Chromium, Firefox and WebKit with their default privacy settings, each under Selenium."""

import glob
import json
import os
import shutil
import signal
import socket
import subprocess
from contextlib import ExitStack, contextmanager, suppress

import pytest
from selenium import webdriver
from selenium.webdriver.common.options import ArgOptions
from urllib3.exceptions import ProtocolError

from ..support.network import free_port, wait_for_port
from .marionette import Marionette

ENGINES = ["chromium", "firefox", "webkit"]
_CAPABILITIES = {"acceptInsecureCerts": True, "unhandledPromptBehavior": "ignore"}
_FIREFOX = {
    "remote.prefs.recommended": False,  # they would turn tracking protection off
    "focusmanager.testmode": True,
    "termsofuse.bypassNotification": True,
    "browser.preonboarding.enabled": False,
    "browser.aboutwelcome.enabled": False,
    "browser.startup.page": 0,
    "datareporting.policy.dataSubmissionEnabled": False,
    # No name but localhost resolves, so that the browser can reach only the test's servers.
    "network.dns.disabled": True,
    "network.trr.mode": 5,
    "network.proxy.type": 0,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
}


@contextmanager
def browser(engine, home):
    with ExitStack() as stack:
        try:
            driver = _open(engine, _Machine(stack, home))
        except ProtocolError:  # on a busy machine, WebKit's driver can die as it connects
            stack.close()
            driver = _open(engine, _Machine(stack, home))
        yield driver


def _open(engine, machine):
    start = {"chromium": _chromium, "firefox": _firefox, "webkit": _webkit}[engine]
    connection, extra = start(machine)
    options = ArgOptions()
    options.capabilities.update(_CAPABILITIES | extra)
    driver = webdriver.Remote(connection, options=options)
    driver.set_page_load_timeout(30)
    driver.set_window_size(1280, 1100)
    return driver


class _Machine:
    def __init__(self, stack, home):
        self.stack, self.home = stack, home
        self.environment = os.environ | {"HOME": str(home)}

    def start(self, program, *arguments, port=None, **options):
        path = shutil.which(program) or pytest.skip(f"{program} is not installed")
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        process = subprocess.Popen(
            [path, *arguments], env=self.environment, start_new_session=True, **quiet | options
        )
        self.stack.callback(_stop, process)
        if port:
            wait_for_port(port, process)
        return process


def _chromium(machine):
    port = free_port()
    machine.start("chromedriver", f"--port={port}", port=port)
    arguments = [
        *("--headless", "--disable-gpu", "--no-proxy-server", "--disable-background-networking"),
        *("--disable-component-update", f"--user-data-dir={machine.home / 'profile'}"),
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1",
        *(["--no-sandbox"] if os.geteuid() == 0 else []),
    ]
    chosen = {"args": arguments, "excludeSwitches": ["disable-popup-blocking"]}
    return f"http://127.0.0.1:{port}", {"goog:chromeOptions": chosen}


def _firefox(machine):
    port, profile = free_port(), machine.home / "profile"
    profile.mkdir()
    preferences = _FIREFOX | {"marionette.port": port}
    lines = (f"user_pref({json.dumps(list(each))[1:-1]});\n" for each in preferences.items())
    (profile / "prefs.js").write_text("".join(lines))
    machine.start("firefox-esr", "--headless", "--marionette", "--profile", profile, port=port)
    return Marionette(
        machine.stack.enter_context(socket.create_connection(("127.0.0.1", port), 90))
    ), {}


def _webkit(machine):
    screen = machine.start(
        "Xvfb", "-displayfd", "1", "-screen", "0", "1280x1100x24", stdout=subprocess.PIPE
    )
    inspector, port = free_port(), free_port()
    machine.environment |= {
        "DISPLAY": f":{int(screen.stdout.readline())}",
        "WEBKIT_INSPECTOR_SERVER": f"127.0.0.1:{inspector}",
        "WEBKIT_DISABLE_COMPOSITING_MODE": "1",
        "GIO_USE_PROXY_RESOLVER": "dummy",
        "NO_AT_BRIDGE": "1",
    }
    program = next(iter(glob.glob("/usr/lib/*/webkit2gtk-4.*/MiniBrowser")), "MiniBrowser")
    machine.start(program, "--automation", port=inspector)
    machine.start("WebKitWebDriver", f"--port={port}", f"--target=127.0.0.1:{inspector}", port=port)
    return f"http://127.0.0.1:{port}", {}


def _stop(process):
    """With its children, which are in the group that it leads."""
    with suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGTERM)
        with suppress(subprocess.TimeoutExpired):
            process.wait(3)
        os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
