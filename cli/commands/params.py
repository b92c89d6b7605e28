import click

from lpattr.cli.completion import complete_parameter
from lpattr.cli.options import format_option
from lpattr.cli.views.reference import parameters_table, show_reference
from lpattr.model.parameters import PARAMETERS, find_parameter


@click.command("params")
@click.argument("name", required=False, shell_complete=complete_parameter)
@format_option()
def command(name: str | None, format: str) -> None:
    """List the parameters, or describe one.

    \b
    lpattr params TimeLimit
    """
    show_reference(parameters_table([find_parameter(name)] if name else PARAMETERS.values()), format)
