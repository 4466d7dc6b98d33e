import pytest

from tests import webhook as webhooks
from tests.dags import harness


@pytest.fixture
def webhook():
    with webhooks.listening() as server:
        yield server


@pytest.fixture
def laboratory(tmp_path, monkeypatch):
    """The source database's connection. The command line in this process gets it too."""
    variables = harness.laboratory(tmp_path)
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    return variables
