"""What a format's writer is given."""

from typing import Any, Protocol

from lpattr.model.edits import Editor
from lpattr.model.model import Model
from lpattr.model.parameters import Parameters
from lpattr.model.records import Report, Table
from lpattr.model.result import Result


class Contents(Protocol):
    """All that a writer may ask for. What is not there raises NotAvailable, with the reason."""

    path: str
    portable: bool
    model: Model
    parameters: Parameters
    given: Parameters  # those of this command or call alone
    editor: Editor

    def value(self, name: str) -> Any: ...
    def has(self, name: str) -> bool: ...
    def result(self) -> Result: ...
    def subsystem(self) -> Model: ...
    def page(self) -> str: ...

    def totals(self) -> list[Table]:
        """Those that `--by` asks for, if there is a solution."""

    def with_inputs(self, report: Report) -> Report:
        """With the title and note, the model's name, and a table of the edits."""
