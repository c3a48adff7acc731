"""The commands, settings and health checks of docker-compose.yml, run outside Docker. The image is not built."""

import json
import os
import re
import subprocess
import urllib.request
from pathlib import Path

import redis
import yaml

from tests.support.cluster import SHOPWOLF, Cluster, eventually, server_program
from tests.support.shops import event
from tests.support.stepper import SETUP, Stepper
from workers.ports import free_port

ROOT = Path(__file__).parents[1]
SECRETS = {"SHOPWOLF_PASSWORD": "password1", "SHOPWOLF_BOARD_TOKEN": "a0token0long0enough0for0anyone"}


def filled_in(text, variables):
    text = re.sub(r"\$\{(\w+)(?::-([^}]*)|[^}]*)\}", lambda match: variables.get(match[1], match[2]), text)
    return text.replace("$$", "$")


class Compose(Cluster):
    """Every service is on loopback, with a port and a folder of its own."""

    def __init__(self, folder, variables=SECRETS):
        super().__init__(folder)
        text = filled_in((ROOT / "docker-compose.yml").read_text(), variables)
        names = [name for name, each in yaml.safe_load(text)["services"].items() if "image" in each]
        self.ports = {name: free_port() for name in (*names, "8350", "9350")}
        for name in names:
            text = re.sub(rf"\b{name}([: ])2?6379", rf"127.0.0.1\g<1>{self.ports[name]}", text)
            text = text.replace(f"announce-ip {name}", "announce-ip 127.0.0.1")
        text = re.sub("[89]350", lambda match: str(self.ports[match[0]]), text.replace("0.0.0.0", "127.0.0.1"))
        self.services = yaml.safe_load(text.replace("shopwolf 5000", "shopwolf 2000"))["services"]
        self.use(self.services["policy"]["environment"]["SHOPWOLF_REDIS"])

    def start_server(self, name="redis"):
        service, folder = self.services[name], self.folder / name
        folder.mkdir(exist_ok=True)
        command = [*service["entrypoint"], server_program(), *service["command"][1:]]
        command += ["--bind", "127.0.0.1", "--port", str(self.ports[name])]
        process = self.spawn(command, cwd=folder, **service["environment"])
        eventually(self.server_named(name).ping)
        self.server = process if name == "redis" else self.server
        return process

    def server_named(self, name):
        url = f"redis://:{SECRETS['SHOPWOLF_PASSWORD']}@127.0.0.1:{self.ports[name]}"
        return self.closing.enter_context(redis.from_url(url, protocol=2))

    def is_healthy(self, name):
        service = self.services[name]
        command = [*SHOPWOLF, *service["healthcheck"]["test"][2:]]
        return subprocess.run(command, env=os.environ | service["environment"], capture_output=True).returncode == 0


def test_the_services_work_together_and_report_healthy(tmp_path):
    with Compose(tmp_path) as compose:
        names = ("policy", "solver", "board")
        assert not compose.is_healthy("policy")
        for service in map(compose.services.get, names):
            compose.spawn([*SHOPWOLF, *service["command"][1:]], **service["environment"])
        assert compose.client.ask(SETUP)["data"]["alarm"] is None
        eventually(lambda: all(map(compose.is_healthy, names)))
        assert compose.database.risks() == []
        headers = {"Authorization": f"Bearer {SECRETS['SHOPWOLF_BOARD_TOKEN']}"}
        request = urllib.request.Request(f"http://127.0.0.1:{compose.ports['8350']}/api/v1/shops", headers=headers)
        with urllib.request.urlopen(request) as reply:
            assert json.load(reply) == ["shop"]


def test_the_sentinel_profile_outlasts_its_first_primary_and_servers_keep_their_roles(tmp_path):
    lines = filled_in((ROOT / "deploy" / "sentinel.env").read_text(), SECRETS).splitlines()[1:]
    variables = SECRETS | dict(line.replace('"', "").split("=", 1) for line in lines)
    with Compose(tmp_path, variables) as compose:
        added = [name for name, each in compose.services.items() if each.get("profiles") == ["sentinel"]]
        replicas, sentinels = {name: compose.start_server(name) for name in added[:2]}, added[2:]

        def role(name):
            found = compose.server_named(name).info("replication")
            return found.get("master_link_status", found["role"])

        eventually(lambda: [role(name) for name in replicas] == ["up", "up"], every=0.2)
        for name in sentinels:
            compose.start_server(name)
        views = [compose.server_named(name) for name in sentinels]
        eventually(lambda: all(view.sentinel_master("shopwolf")["num-other-sentinels"] == 2 for view in views))
        Stepper(compose).play(SETUP)
        compose.kill(compose.server)
        eventually(lambda: sorted(map(role, replicas)) == ["master", "up"], every=0.2)
        compose.client.send(tick := event("clock.ticked"))
        assert eventually(Stepper(compose).play)[-1]["data"]["causes"] == [tick["id"]]
        (promoted,) = (name for name in replicas if role(name) == "master")
        compose.kill(replicas[promoted])
        compose.start_server(promoted)
        assert role(promoted) == "master"


def test_ports_are_on_loopback_data_is_kept_and_solvers_can_be_scaled():
    services = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
    assert all(port.startswith("127.0.0.1:") for service in services.values() for port in service.get("ports", []))
    assert services["redis"]["volumes"] == ["data:/data"]
    assert not services["solver"].keys() & {"ports", "container_name"}
    assert re.search(r"^USER [1-9]", (ROOT / "Dockerfile").read_text(), re.MULTILINE)
