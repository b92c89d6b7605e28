"""Limits on input, far above real use. Each is raised by its environment variable."""

import os
from typing import NamedTuple

from lpattr.model.errors import UsageError


class Limit(NamedTuple):
    variable: str
    default: int

    @property
    def value(self) -> int:
        text = os.environ.get(self.variable, "")
        try:
            return int(float(text)) if text else self.default
        except (ValueError, OverflowError):
            raise UsageError(f"{self.variable}={text} is not a number", remedy="Set it to a whole number.") from None

    @property
    def remedy(self) -> str:
        return f"The limit is {self.value}; set the environment variable {self.variable} to raise it."


FILE_BYTES = Limit("LPATTR_MAX_BYTES", 2**31)
NAME_LENGTH = Limit("LPATTR_MAX_NAME", 4096)
COUNT = Limit("LPATTR_MAX_COUNT", 100_000)
CACHE_BYTES = Limit("LPATTR_CACHE_BYTES", 2**31)
