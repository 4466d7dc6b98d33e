"""The tests and the benchmarks reach nothing of the developer's."""

import os
import socket
import subprocess
import sys

import pytest
from pytest_socket import SocketConnectBlockedError

from tests import webhook
from tests.support import ROOT


@pytest.mark.parametrize(
    ("module", "messages"), [("json", 2), ("tests.conftest", 0), ("benchmarks.harness", 0)]
)
def test_made_up_alarms_reach_no_exported_destination(module, messages):
    script = (
        f"import {module}; from pipeline.jobs.results import notify;"
        "notify.without_warehouse('a job', 'made up')"
    )
    with webhook.listening() as channel:
        environment = os.environ | channel.variables
        subprocess.run([sys.executable, "-c", script], env=environment, cwd=ROOT, check=True)
    assert len(channel.bodies) == messages


@pytest.mark.filterwarnings("ignore:A test tried to use")
def test_an_address_that_is_not_listed_is_refused():
    # Closed, and on loopback, so that nothing could leave even if the guard failed.
    closed = socket.socket()
    closed.close()
    with pytest.raises(SocketConnectBlockedError):
        closed.connect(("127.0.0.2", 9))
