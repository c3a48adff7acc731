"""`shopwolf up`, from outside."""

import signal
import subprocess

import psutil
import pytest

from shopwolf import Client
from shopwolf.story import configuring
from tests.support.cluster import SHOPWOLF, eventually, run_cli
from tests.support.shops import event, order, shop
from workers.ports import free_port


@pytest.fixture
def up(tmp_path):
    started, port = [], free_port()

    def start():
        log = tmp_path / f"up-{len(started)}.log"
        command = [*SHOPWOLF, "up", "--data", tmp_path / "my data", "--port", str(port), "--solvers", "1", "--no-board"]
        with log.open("w") as file:
            started.append(subprocess.Popen(command, stderr=file))
        eventually(lambda: "Shopwolf is up" in log.read_text())
        return started[-1], Client(f"redis://127.0.0.1:{port}/0")

    yield start
    for process in started:
        process.terminate()
        process.wait()


def all_gone(processes):
    def running(process):
        try:
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return not any(map(running, processes))


def test_up_restarts_its_children_leaves_no_orphans_and_carries_on_after_a_restart(up, tmp_path):
    process, client = up()
    client.ask(configuring(shop(order("a"), order("b")), "setup"))
    refused = run_cli("up", "--data", tmp_path / "my data", "--port", 0, "--no-board")
    assert refused.returncode == 2 and "in use by another Shopwolf" in refused.stderr

    first = psutil.Process(process.pid).children(recursive=True)
    for child in psutil.Process(process.pid).children():
        child.kill()
    assert client.ask(event("cycle.ended"))["data"]["version"] == 2
    second = psutil.Process(process.pid).children(recursive=True)
    process.kill()
    eventually(lambda: all_gone(first + second))

    process, client = up()
    assert client.ask(event("order.cancelled", order="b"))["data"]["version"] == 3
    third = psutil.Process(process.pid).children(recursive=True)
    process.send_signal(signal.SIGINT)
    assert process.wait(60) == 0
    assert all_gone(third)


def test_up_refuses_a_port_in_use_and_an_open_board_with_no_token(cluster, tmp_path):
    taken = run_cli("up", "--data", tmp_path / "data", "--port", cluster.port, "--no-board")
    assert taken.returncode == 2 and f"port {cluster.port} is in use" in taken.stderr
    exposed = run_cli("up", "--data", tmp_path / "data", "--port", 0, "--board-host", "0.0.0.0")
    assert exposed.returncode == 2 and "--board-token" in exposed.stderr
