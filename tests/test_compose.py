"""The commands, settings and health checks of docker-compose.yml, run outside Docker. The image is not built."""

import json
import os
import re
import subprocess
import urllib.request
from pathlib import Path

import yaml

from shopwolf.story import configuring
from tests.support.cluster import SHOPWOLF, Cluster, eventually
from tests.support.shops import order, shop
from workers.ports import free_port

ROOT = Path(__file__).parents[1]
SECRETS = {"SHOPWOLF_PASSWORD": "password1", "SHOPWOLF_BOARD_TOKEN": "a0token0long0enough0for0anyone"}
TEXT = re.sub(r"\$\{(\w+)[^}]*\}", lambda match: SECRETS[match[1]], (ROOT / "docker-compose.yml").read_text())
SERVICES = yaml.safe_load(TEXT)["services"]


def test_the_services_work_together_and_report_healthy(tmp_path):
    with Cluster(tmp_path, *SERVICES["redis"]["command"][1:]) as cluster:
        board = str(free_port())
        here = {
            "redis:6379": f"127.0.0.1:{cluster.port}",
            "0.0.0.0": "127.0.0.1",
            "8350": board,
            "9350": str(free_port()),
        }
        variables = {
            name: {
                key: re.sub("|".join(map(re.escape, here)), lambda match: here[match[0]], value)
                for key, value in SERVICES[name]["environment"].items()
            }
            for name in ("policy", "solver", "board")
        }

        def healthy(name):
            _, _, *arguments = SERVICES[name]["healthcheck"]["test"]
            return (
                subprocess.run(
                    [*SHOPWOLF, *arguments], env=os.environ | variables[name], capture_output=True
                ).returncode
                == 0
            )

        assert not healthy("policy")
        for name in variables:
            cluster.spawn([*SHOPWOLF, *SERVICES[name]["command"][1:]], **variables[name])
        cluster.use(variables["policy"]["SHOPWOLF_REDIS"])
        assert cluster.client.ask(configuring(shop(order("a")), "setup"))["data"]["alarm"] is None
        eventually(lambda: all(map(healthy, variables)))
        assert cluster.database.risks() == []
        headers = {"Authorization": f"Bearer {SECRETS['SHOPWOLF_BOARD_TOKEN']}"}
        with urllib.request.urlopen(
            urllib.request.Request(f"http://127.0.0.1:{board}/api/v1/shops", headers=headers)
        ) as reply:
            assert "shop" in json.dumps(json.load(reply))


def test_ports_are_on_loopback_data_is_kept_and_solvers_can_be_scaled():
    assert all(port.startswith("127.0.0.1:") for service in SERVICES.values() for port in service.get("ports", []))
    assert SERVICES["redis"]["volumes"] == ["data:/data"]
    assert not SERVICES["solver"].keys() & {"ports", "container_name"}
    assert re.search(r"^USER [1-9]", (ROOT / "Dockerfile").read_text(), re.MULTILINE)
