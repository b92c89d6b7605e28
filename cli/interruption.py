"""Ctrl-C and SIGTERM outside a run. They raise `KeyboardInterrupt`, so that a half-written file is removed."""

import _thread
import atexit
import signal
import sys
import time
from typing import Any

_CLEANING_SECONDS = 0.5  # a second signal within them would break into the cleaning up after the first


class Interruption:
    def __init__(self) -> None:
        self.has_come = False
        self._quiet_until = 0.0

    def listen(self) -> None:
        signal.signal(signal.SIGTERM, self._raise)
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, self._raise)
        sys.unraisablehook = self._raise_again

    def close(self) -> None:
        """Nothing is left to clean up, so a signal may end the process as it ends any other."""
        for number in (signal.SIGTERM, signal.SIGINT):
            if signal.getsignal(number) == self._raise:
                signal.signal(number, signal.SIG_DFL)
        atexit.register(signal.signal, signal.SIGINT, signal.SIG_IGN)  # once the threads have ended, the code stands

    def _raise(self, *_: object) -> None:
        if (now := time.monotonic()) >= self._quiet_until:
            self.has_come, self._quiet_until = True, now + _CLEANING_SECONDS
            raise KeyboardInterrupt

    def _raise_again(self, swallowed: Any) -> None:
        """Python drops what is raised within a finaliser, and each import runs one."""
        if swallowed.exc_type is KeyboardInterrupt:
            self._quiet_until = 0.0
            _thread.start_new_thread(_thread.interrupt_main, (signal.SIGTERM,))
        else:
            sys.__unraisablehook__(swallowed)
