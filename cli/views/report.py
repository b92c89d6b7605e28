"""Printing a report, in the format that was asked for."""

import sys

from lpattr.cli.streams import give_up
from lpattr.model.errors import FileError
from lpattr.model.records import Report


def emit(report: Report, form: str, everything: bool = False) -> None:
    try:
        if form == "table":
            from lpattr.cli.views.rich_table import print_tables

            print_tables(report, everything)
        else:
            from lpattr.views.plain_text import VIEWS

            sys.stdout.write(VIEWS[form](report))
        sys.stdout.flush()
    except OSError as error:
        give_up(sys.stdout)
        if not isinstance(error, BrokenPipeError):  # the reader has all that it wants, as `head` does
            raise FileError("cannot write to standard output", error.strerror or str(error)) from None
