"""Selenium's commands over Firefox's own protocol, because Debian has no geckodriver."""

import itertools
import json

from selenium.webdriver.remote.command import Command

_NAMES = {
    Command.NEW_SESSION: "NewSession",
    Command.SET_TIMEOUTS: "SetTimeouts",
    Command.SET_WINDOW_RECT: "SetWindowRect",
    Command.GET: "Navigate",
    Command.FIND_ELEMENT: "FindElement",
    Command.CLICK_ELEMENT: "ElementClick",
    Command.SEND_KEYS_TO_ELEMENT: "ElementSendKeys",
    Command.W3C_ACTIONS: "PerformActions",
    Command.W3C_EXECUTE_SCRIPT: "ExecuteScript",
    Command.SWITCH_TO_FRAME: "SwitchToFrame",
    Command.SWITCH_TO_WINDOW: "SwitchToWindow",
    Command.W3C_GET_CURRENT_WINDOW_HANDLE: "GetWindowHandle",
    Command.W3C_GET_WINDOW_HANDLES: "GetWindowHandles",
    Command.CLOSE: "CloseWindow",
}


class Marionette:
    """Each message is JSON, after its length and a colon."""

    def __init__(self, connection):
        self._stream, self._ids = connection.makefile("rwb"), itertools.count()
        self._receive()  # its greeting

    def execute(self, command, params):
        if command == Command.NEW_SESSION:
            params = params["capabilities"]["alwaysMatch"]
        members = {name: value for name, value in (params or {}).items() if name != "sessionId"}
        if command == Command.W3C_EXECUTE_SCRIPT:
            members["sandbox"] = None  # among the page's own variables, as in the other engines
        message = json.dumps([0, next(self._ids), f"WebDriver:{_NAMES[command]}", members])
        self._stream.write(f"{len(message)}:{message}".encode())
        self._stream.flush()
        *_, error, result = self._receive()
        if error:
            return {"status": 500, "value": json.dumps({"value": error})}
        return result if isinstance(result, dict) and "value" in result else {"value": result}

    def _receive(self):
        length = b"".join(iter(lambda: self._stream.read(1).rstrip(b":"), b""))
        return json.loads(self._stream.read(int(length)))
