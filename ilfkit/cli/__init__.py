"""The ilfkit command."""

import atexit
import gc
import importlib
import io
import signal
import sys
import traceback
from typing import Any

import click

from ilfkit.cli.messages import faults_of, show_faults
from ilfkit.cli.pipes import outlive_readers
from ilfkit.cli.signals import exit_status, stopping_cleanly
from ilfkit.plugin_api.errors import InputError

#: The module of each command.
_MODULES = {
    "factors": "commands",
    "build": "commands",
    "check": "commands",
    "compare": "commands",
    "price": "commands",
    "export": "commands",
    "simulate": "commands",
    "new": "new",
    "plugins": "plugins",
    "schema": "plugins",
}


class _Commands(click.Group):
    """Loads only the command that is asked for, and turns bad input into exit status 2."""

    def main(self, *arguments: Any, **keywords: Any) -> Any:
        outlive_readers()
        gc.set_threshold(50_000)  # loading makes many objects that last, and sweeping them again and again frees none
        return super().main(*arguments, **keywords)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_MODULES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> Any:
        if cmd_name not in _MODULES:
            return None
        module = importlib.import_module(f"{__name__}.{_MODULES[cmd_name]}")
        return getattr(module, cmd_name)

    def invoke(self, ctx: click.Context) -> Any:
        atexit.register(gc.freeze)  # sweeping every object on the way out takes a tenth of a short command
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):  # a console's code page may lack a letter of someone's name
                stream.reconfigure(errors="backslashreplace")
        try:
            with stopping_cleanly(signal.SIGTERM):
                return super().invoke(ctx)
        except (InputError, OSError, SystemExit) as error:
            if isinstance(error, SystemExit) and _is_ours(error):
                raise
            show_faults(faults_of(error))
            raise SystemExit(2) from None
        except KeyboardInterrupt as stop:  # click's own status would be 1, which means faults in the factors
            click.echo("Interrupted. Earlier output is as it was.", err=True)
            ctx.exit(exit_status(stop))


def _is_ours(stop: SystemExit) -> bool:
    """A plugin's code may run at any step, and its exit status would pass for ours."""
    *_, (frame, _) = traceback.walk_tb(stop.__traceback__)
    return str(frame.f_globals.get("__name__")).startswith(__name__ + ".")


@click.group(cls=_Commands)
@click.version_option(package_name="ilfkit")
def main() -> None:
    """Increased limit factors from a TOML filing.

    FILING is a path, or a shipped name such as wisconsin-2020. The exit status is 0 when done, 1 when check finds
    faults in the factors, and 2 for bad input.
    """
