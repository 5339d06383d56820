"""The commands put together, and what becomes of warnings and errors."""

import io
import logging
import os
import sys
import warnings
from typing import Annotated

import typer

from ihs_core.support.errors import InputError, ProofError

from . import designs, networks, planning, studies, teaching, tuning
from .console import BAD_INPUT, BUG, INTERRUPTED, say
from .help_pages import GroupedCommand
from .options import flattened

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
reproduce = typer.Typer(
    help="Run one of the paper's experiments, or our own. The paper is Yang, Yang and Gao (2016).",
    no_args_is_help=True,
)
generate = typer.Typer(help="Make a test network from random numbers.", no_args_is_help=True)
app.add_typer(reproduce, name="reproduce")
app.add_typer(generate, name="generate")

for group, name, command in [
    (app, "solve", designs.solve),
    (app, "report", planning.report),
    (app, "sweep", planning.sweep),
    (app, "compare", studies.run_study),
    (app, "tune", tuning.tune),
    (app, "verify", designs.verify),
    (app, "frontier", designs.frontier),
    (app, "simulate", designs.simulate),
    (app, "explain", teaching.explain),
    (app, "export", teaching.export),
    (app, "import", networks.import_matrices),
    (app, "info", networks.info),
    (reproduce, "rg", studies.rg),
    (reproduce, "ap", studies.ap),
    (reproduce, "center", studies.center),
    (reproduce, "tradeoff", studies.tradeoff),
    (generate, "random", networks.random),
    (generate, "ap", networks.ap),
    (generate, "tradeoff", networks.tradeoff),
]:
    group.command(name, cls=GroupedCommand)(flattened(command))


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib import metadata

        print("intermodal-hubs", metadata.version("intermodal-hubs"))
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, help="Show the version number and exit."),
    ] = False,
) -> None:
    """Design hub networks over road, rail and air when costs and times are uncertain.

    For a first example, run 'ihs solve rg10 -p 3'. To learn about a command, add --help after
    its name.
    """


class _Say(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


def _leave_the_compiler() -> None:
    """An orderly exit would take LLVM apart while it works, and might crash."""
    from ihs_core.support.compiling.waiting import is_busy

    if is_busy():
        sys.stdout.flush()
        os._exit(INTERRUPTED)


def main() -> None:
    """Run the ``ihs`` command with the arguments in ``sys.argv``.

    Raises
    ------
    SystemExit
        When the command ends. The status is 0 for success, 1 for a result that ``verify``
        rejects, 2 for bad input, 3 for an infeasible problem, 4 if no design was found, 70
        if a design beat a proven bound, and 130 after Ctrl-C.

    Examples
    --------
    >>> from contextlib import suppress
    >>> from unittest.mock import patch
    >>> from ihs_cli import main
    >>> with patch("sys.argv", ["ihs", "--version"]), suppress(SystemExit):
    ...     main()
    intermodal-hubs ...
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    log = logging.getLogger("ihs")
    log.handlers, log.propagate = [_Say()], False
    log.setLevel(logging.INFO)
    warnings.showwarning = lambda message, *_, **__: say(f"Warning: {message}")
    try:
        app(prog_name="ihs")
    except SystemExit as ending:
        if ending.code == INTERRUPTED:
            _leave_the_compiler()
        raise
    except (InputError, ProofError, MemoryError) as error:
        say(f"Error: {'out of memory. ' if isinstance(error, MemoryError) else ''}{error}")
        sys.exit(BUG if isinstance(error, ProofError) else BAD_INPUT)
