"""In an SOS of type k, the nonzero members lie in one window of k neighbours.

One binary a window, and exactly one is chosen. A member's own binary is the sum of the windows that hold it, and the
member is 0 while that is.
"""

from lpattr.model.model import Model
from lpattr.solve.core.problem import Builder


def add(model: Model, builder: Builder) -> dict[int, int]:
    on_off: dict[int, int] = {}
    for sos in model.sos:
        if (size := len(sos.members)) <= sos.kind:
            continue
        windows = switches = builder.add_binaries(size - sos.kind + 1)
        builder.add_row(windows, 1.0, 1.0, 1.0)
        if sos.kind == 2:
            switches, rows = builder.add_binaries(size), builder.add_rows(size, 0.0, 0.0)
            builder.add_entries(rows, switches, -1.0)
            builder.add_entries([rows[:-1], rows[1:]], windows, 1.0)
        builder.zero_unless(sos.members, switches)
        on_off |= zip(switches.tolist(), sos.members)
    return on_off
