"""`wfo edit` as a process: who gets in, and what outlives it."""

import signal
import socket

import pytest

from editing import Client, editing
from support import SMALL, cli

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with editing(*SMALL, cwd=tmp_path_factory.mktemp("editing")) as client:
        yield client


def test_only_the_printed_address_gets_in(client):
    query, port = client.parts.query, client.parts.port
    assert client.parts.hostname == "127.0.0.1" and len(query) > 30
    status, page, headers = client.send(f"/?{query}", None, "GET")
    assert status == 200 and "frame-ancestors 'none'" in headers["Content-Security-Policy"]
    assert query.removeprefix("token=").encode() not in page
    assert client.send(f"/api/state?{query}", Origin=f"http://127.0.0.1:{port}")[0] == 200
    for path, method in (("/", "GET"), ("/api/state", "POST"), ("/nothing", "GET")):
        for wrong in ("", "?token=", f"?{query}x", "?token=%C3%A9"):
            assert client.send(path + wrong, None, method)[0] == 403
        for header in ({"Host": f"other.example:{port}"}, {"Origin": "http://other.example"}, {"Origin": "null"}):
            assert client.send(f"{path}?{query}", None, method, **header)[0] == 403
    assert client.send(f"/../work.sqlite?{query}", None, "GET")[0] == 404
    assert client.send(f"/api/edit?{query}", None, "GET")[0] == 405


@pytest.mark.parametrize(
    "body", [b"", b"{", b"[]", b"\xff\xfe{", b"[" * 50_000, b'{"revision": NaN}', b"1" * 9000], ids=range(7)
)
def test_a_request_that_is_no_object_is_refused(client, body):
    assert client.send(f"/api/edit?{client.parts.query}", body)[0] == 400


def test_a_large_request_is_refused(client):
    path = f"/api/state?{client.parts.query}"
    assert client.send(path, b" " * 101_000)[0] == client.send(path, iter([b" " * 101_000]))[0] == 413


def test_every_faulty_value_is_refused_and_changes_nothing(client):
    (x, y), before = client.layout[0].tolist(), client.state
    sound = [
        ("edit", {"edit": "move", "turbines": [0], "x": x, "y": y, "snap": "off"}),
        ("preview", {"edit": "move", "turbines": [0], "x": x, "y": y}),
        ("edit", {"edit": "rename", "turbine": 0, "name": "A"}),
        ("edit", {"edit": "type", "turbines": [0], "type": client.column("type")[0]}),
        ("edit", {"edit": "keep", "name": "A"}),
        ("layer", {"layer": "wakes", "direction": 10, "speed": 8}),
        ("layer", {"layer": "gains", "turbine": 0}),
        ("improve", {"seconds": 1, "objective": "power", "max_move": 10}),
        ("save", {"name": "A"}),
    ]
    faulty = [-1e9, 10**400, float("nan"), True, "", "x" * 99, "\ud800", "a\nb", [], [-1], [10], [[0]], {}, {"a": 1}]
    for request, values in sound:
        for key in values:
            for value in faulty:
                assert "error" in client.ask(request, 400, **values | {key: value})
    for edit in ("substation", "mode", "best-modes", "undo", "open", "remove"):
        client.edit(edit, 400, turbines=[0], substation=0, x=x, y=y, mode="loud", name="none")
    assert "at least one" in client.edit("delete", 400, turbines=list(range(10)))["error"]
    client.ask("state", revision=-1)
    assert client.state == before and client.farm["energy"] > 0


def test_two_tabs_cannot_overwrite_each_other(client):
    other = Client(client.address)
    client.edit("rename", turbine=0, name="first")
    assert "another tab" in other.edit("rename", 409, turbine=0, name="second")["error"]
    other.ask("state")
    assert other.column("name")[0] == "first"


def test_work_outlives_a_killed_server_and_the_run_is_untouched(tmp_path):
    cli("run", *SMALL, "--generations", 2, "--out", tmp_path / "run")
    files = {path: path.read_bytes() for path in (tmp_path / "run").rglob("*")}
    with editing("run", cwd=tmp_path) as client:
        client.edit("keep", name="as found")
        client.edit("move", turbines=[2], x=client.layout[2, 0] + 12.5, y=client.layout[2, 1])
        plan, address = client.state["plan"], client.address
        assert "another wfo edit" in cli("edit", "run", "--no-browser", status=2, cwd=tmp_path).stderr
        assert "--port 0" in cli("edit", "--port", client.parts.port, status=2, cwd=tmp_path).stderr
    with editing(tmp_path / "run", cwd=tmp_path) as client:
        assert client.state["plan"] == plan and client.state["undo"] == "move T2" and client.address != address
        assert [one["name"] for one in client.ask("variants")["variants"]][-1] == "as found"
        client.ask("save", name="moved")
        client.process.send_signal(signal.SIGINT)
        assert client.process.wait(60) == 0
        with pytest.raises(ConnectionRefusedError):
            socket.create_connection(("127.0.0.1", client.parts.port))
    assert {path: path.read_bytes() for path in (tmp_path / "run").rglob("*")} == files
