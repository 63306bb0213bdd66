"""Time limits for calls whose own time-out starts again with every byte, or that have none.

One thread serves all: a timer for each would slow a launch, and cannot be started once the
interpreter is exiting.
"""

import os
import threading
import time
from collections.abc import Callable

_LOOK_SECONDS = 0.2


class Limit:
    """A context manager. Once its time is up, `cut` is called until the block ends."""

    def __init__(self, seconds: float, cut: Callable[[], None]) -> None:
        self.deadline, self.cut = time.monotonic() + seconds, cut

    def __enter__(self) -> None:
        _watchdog.keep_running()
        _watchdog.limits.add(self)

    def __exit__(self, *error: object) -> None:
        _watchdog.limits.discard(self)


class _Watchdog:
    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        """A forked child must not cut its parent's connections, which it shares."""
        self.limits: set[Limit] = set()
        self._thread: threading.Thread | None = None

    def keep_running(self) -> None:
        if self._thread is None:
            self._thread = threading.Thread(target=self._run, name="lti-watchdog", daemon=True)
            self._thread.start()

    def _run(self) -> None:
        while self._thread is threading.current_thread():
            time.sleep(_LOOK_SECONDS)
            for limit in self.limits.copy():
                if time.monotonic() > limit.deadline:
                    limit.cut()


_watchdog = _Watchdog()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_watchdog.reset)
