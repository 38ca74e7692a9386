"""A timer that can be paused, since a run's time limit does not count what its worker spends on compiling."""

import threading
import time
from collections.abc import Callable


class Deadline:
    def __init__(self) -> None:
        self.timer: threading.Timer | None = None
        self.action: Callable[[], None] | None = None
        self.seconds_left = self.resumed_at = 0.0

    def set(self, seconds: float, action: Callable[[], None]) -> None:
        self.cancel()
        self.seconds_left, self.action = seconds, action
        self.resume()

    def resume(self) -> None:
        if self.action and not self.timer:
            self.timer, self.resumed_at = threading.Timer(self.seconds_left, self.action), time.monotonic()
            self.timer.start()

    def pause(self) -> None:
        if self.timer:
            self.timer.cancel()
            self.timer.join()
            self.timer = None
            self.seconds_left -= time.monotonic() - self.resumed_at

    def cancel(self) -> None:
        self.pause()
        self.action = None
