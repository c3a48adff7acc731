import pytest

from shopwolf.cli import main


@pytest.fixture
def cli(live, capsys):
    """Runs a command against the shared service, and returns all that it printed."""

    def run(*arguments, status=0):
        assert main([*map(str, arguments), "--redis", live.url]) == status
        printed = capsys.readouterr()
        return printed.out + printed.err

    return run
