"""Keep Ctrl-C from falling between a result and its record."""

import contextlib
import signal
import threading
from collections.abc import Iterator


class Shield:
    """Inside `with shield`, a first Ctrl-C waits for the block's end. A second does not."""

    def __init__(self) -> None:
        self._up = self._struck = False

    @contextlib.contextmanager
    def installed(self) -> Iterator[None]:
        """Handle SIGINT for a while, unless it is somebody else's business."""
        main = threading.current_thread() is threading.main_thread()
        if not main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return
        signal.signal(signal.SIGINT, self._strike)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    def __enter__(self) -> None:
        self._up = True

    def __exit__(self, *exception: object) -> None:
        struck, self._up, self._struck = self._struck, False, False
        if struck:
            raise KeyboardInterrupt

    def _strike(self, *signal_and_frame: object) -> None:
        if not self._up or self._struck:
            raise KeyboardInterrupt
        self._struck = True
