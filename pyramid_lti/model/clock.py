import threading
import time
from datetime import UTC, datetime

NANOSECONDS = 10**9


def now() -> datetime:
    return datetime.now(UTC)


class _Stamps:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._reading = self._ties = 0

    def __call__(self) -> int:
        """Nanoseconds since 1970. They order events even where the clock is too coarse to."""
        with self._lock:
            reading = time.time_ns()
            self._ties = self._ties + 1 if reading == self._reading else 0
            self._reading = reading
            return reading + self._ties


stamp = _Stamps()
