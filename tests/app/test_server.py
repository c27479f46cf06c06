"""The server, without a browser."""

import json
import subprocess
from urllib.parse import urlsplit

import httpx
import psutil

from jara.app.uploads import MOST_BYTES
from tests.app.serving import serving


def test_it_answers_only_its_own_page_and_reads_no_path(address, tmp_path):
    port = urlsplit(address).port
    (secret := tmp_path / "secret.csv").write_text("year,n\n2000,1\n2001,2\n2002,3\n")
    with httpx.Client(base_url=address, trust_env=False, timeout=120) as client:
        assert client.get("/").status_code == 200
        listening = [
            each.laddr.ip
            for child in psutil.Process().children()
            for each in child.net_connections()
            if each.laddr.port == port
        ]
        assert set(listening) == {"127.0.0.1"}
        for headers in (
            {"Host": f"other.test:{port}"},
            {"Origin": "http://other.test"},
            {"Sec-Fetch-Site": "cross-site"},
        ):
            assert (
                client.get("/form", headers=headers).status_code
                == client.post("/tables", headers=headers).status_code
                == 403
            )

        uploaded = client.post(
            "/tables", params={"name": f"../../{secret}"}, content=b"year,n\n2000,5\n2001,4\n"
        ).json()
        assert "/" not in uploaded["name"]
        request = {"command": "fit", "step": "read", "data": uploaded["key"], "options": {}}
        events = [json.loads(line) for line in client.post("/run", json=request).iter_lines()]
        assert [each["y"] for event in events if "table" in event for each in event["table"]["series"]] == [[5, 4]]
        for change in (
            {"data": str(secret)},
            {"se": str(secret)},
            {"options": {"r_state": str(secret)}},
            {"command": "assess", "options": {"subpopulations": str(secret)}},
            {"options": {"jags_program": str(secret)}},
            {"command": "run"},
        ):
            assert client.post("/run", json=request | change).status_code == 400
        assert client.get(f"/downloads/{uploaded['key']}/report.html").status_code == 400
        assert (
            "limit of 50 MB" in client.post("/tables", params={"name": "big.csv"}, content=bytes(MOST_BYTES + 1)).text
        )


def test_a_life_history_leaves_no_warning_in_the_terminal(tmp_path):
    with serving(tmp_path, stderr=subprocess.STDOUT) as (address, server):
        found = httpx.post(f"{address}life-history", json={"age_at_maturity": 5, "maximum_age": 15}, trust_env=False)
        server.terminate()
        assert (found.json()["generation_length"], server.stdout.read().count("Warning")) == (10, 0)


def test_scripts_have_their_type_whatever_the_system_says(tmp_path):
    as_on_some_windows = "import mimetypes; mimetypes.add_type('text/plain', '.js')"
    with serving(tmp_path, as_on_some_windows) as (address, _):
        assert httpx.get(f"{address}main.js", trust_env=False).headers["content-type"].startswith("text/javascript")
