import click

from lpattr.cli.options import Options, model_command, split_words
from lpattr.inputs.session import Session
from lpattr.outputs.output_files import write_output


@model_command("write", "MODEL OUT [Param=value]...")
@click.option("--portable", is_flag=True, help="Also change the names that HiGHS and SCIP refuse, such as x[1].")
def command(words: tuple[str, ...], options: Options, portable: bool) -> None:
    """Write the model, its attributes or its results.

    The suffix of OUT names the format. A result file may stand in place of MODEL.

    \b
    lpattr write plan.lp plan.mps.gz
    lpattr write plan.lp second.sol SolutionNumber=1
    """
    (path, output), settings = split_words(words, "MODEL", "OUT")
    write_output(Session.of_model_or_result(path, options.sources, settings), output, portable)
