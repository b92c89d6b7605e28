"""The process's entry point: settings that must come before NumPy loads, and a quick exit."""

import gc
import os
import signal
import sys


def run() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # starting its threads costs more than they would save
    gc.disable()  # it would walk every imported module, and each list of names, again and again
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that a half-written temporary file is removed
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        from lpattr.cli.main import main
        from lpattr.solve.engines import pulp_import

        pulp_import.only_cbc = True
        gc.set_threshold(200_000, 50, 50)
        gc.enable()
        main(prog_name="lpattr")
    except KeyboardInterrupt:
        sys.exit(130)
    finally:
        gc.freeze()
