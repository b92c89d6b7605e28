"""The process's entry point: settings that must come before NumPy loads, and a quick exit."""

import gc
import os
import signal
import sys

from lpattr.model.platform import IS_PORTABLE


def run() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # starting its threads costs more than they would save
    gc.disable()  # it would walk every imported module, and each list of names, again and again
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that a half-written temporary file is removed
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            # On Windows a pipe would have a code page.
            encoding = "utf-8" if IS_PORTABLE and not stream.isatty() else None
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
    try:
        from lpattr.cli.main import main
        from lpattr.process import take_over

        take_over()
        gc.set_threshold(200_000, 50, 50)
        gc.enable()
        main(prog_name="lpattr", windows_expand_args=False)  # a pattern is of names, not of files
    except KeyboardInterrupt:
        sys.exit(130)
    finally:
        gc.freeze()
