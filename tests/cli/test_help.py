"""The reference of the command line is built from its help."""

import pytest
from typer.main import get_command
from typer.testing import CliRunner

from tailwait._cli import app

COMMANDS = get_command(app).commands


def help_of(command):
    return {parameter.name: parameter.help for parameter in COMMANDS[command].params}


@pytest.mark.parametrize("command", COMMANDS)
def test_every_argument_and_flag_has_help(command):
    assert [name for name, text in help_of(command).items() if not text] == []


def test_a_default_is_shown_in_plain_brackets():
    assert " [default: 0.95]" in " ".join(CliRunner().invoke(app, ["pair", "--help"]).stdout.split())


def test_a_flag_that_means_something_else_in_a_command_has_its_own_help():
    assert help_of("forecast")["targets"].startswith("The series to forecast")
    assert help_of("analyze")["targets"].startswith("Test only the pairs")
    assert help_of("changes")["targets"] == help_of("analyze")["targets"]
