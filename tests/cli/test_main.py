import pytest

from semicyk.cli import COMMANDS
from tests.runs.helpers import refusal, semicyk


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_is_listed_and_has_help(name):
    assert f"\n  {name} " in semicyk("--help").stdout
    assert f" {name} [OPTIONS]" in semicyk(f"{name} -h").stdout


def test_a_misspelt_command():
    assert "did you mean 'parse'?" in refusal("prase")


def test_a_bad_grammar_is_one_line_with_its_place(here):
    (here / "g.pcfg").write_text("S -> 'a'\nS 'b'\n")
    [line] = refusal("parse g.pcfg a").splitlines()
    assert line.startswith("error: g.pcfg:2: ")


def test_a_warning_is_one_line_on_standard_error(here):
    (here / "g.pcfg").write_text("S -> 'a' [0.5]")
    result = semicyk("parse g.pcfg a -q -f brackets")
    [line] = result.stderr.splitlines()
    assert line.startswith("warning: g.pcfg")
    assert result.stdout == "(S a)\n"
