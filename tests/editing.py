"""`wfo edit` in a process of its own, and requests to it."""

import contextlib
import http.client
import json
import subprocess
import time
from urllib.parse import urlsplit

import numpy as np

from browser import chromium
from support import WFO

WIDE = {"width": 1440, "height": 900}


class Client:
    """Asks as the page does, and follows the revision."""

    def __init__(self, address, process=None):
        self.address, self.process, self.parts = address, process, urlsplit(address)
        self.state = {"revision": -1}
        self.ask("state")

    def send(self, path, body=b"{}", method="POST", **headers):
        connection = http.client.HTTPConnection(self.parts.hostname, self.parts.port, timeout=600)
        with contextlib.closing(connection):
            connection.request(method, path, body, headers)
            response = connection.getresponse()
            return response.status, response.read(), response.headers

    def ask(self, request, status=200, **values):
        body = json.dumps({"revision": self.state["revision"], **values})
        got, text, _ = self.send(f"/api/{request}?{self.parts.query}", body)
        assert got == status, text
        if "plan" in (answer := json.loads(text)):
            self.state = answer | {"plan": answer["plan"] or self.state["plan"]}
        return answer

    def edit(self, edit, status=200, **values):
        return self.ask("edit", status, edit=edit, **values)

    def improve(self, **values):
        self.ask("improve", **values)
        while self.ask("state")["improving"] is not None:
            time.sleep(0.05)
        return self.state["outcome"]

    @property
    def farm(self):
        return self.ask("figures")["farm"]

    @property
    def layout(self):
        return np.array([(turbine["x"], turbine["y"]) for turbine in self.state["plan"]["turbines"]])

    def column(self, name):
        return [turbine[name] for turbine in self.state["plan"]["turbines"]]


@contextlib.contextmanager
def editing(*arguments, cwd):
    """The process is killed at the end, with no chance to tidy up."""
    command = [*WFO, "edit", *map(str, arguments), "--no-browser"]
    with (
        (cwd / "edit.log").open("w") as log,
        subprocess.Popen(command, cwd=cwd, stdout=subprocess.PIPE, stderr=log, text=True) as process,
    ):
        try:
            line = process.stdout.readline()
            assert line, (cwd / "edit.log").read_text()
            yield Client(line.split()[-1], process)
        finally:
            process.kill()
    assert "Traceback" not in (said := (cwd / "edit.log").read_text()), said


@contextlib.contextmanager
def in_browser(client, screen=WIDE):
    """The page must raise no error, and ask nothing of any other host."""
    with chromium() as browser:
        page, problems = browser.new_context(viewport=screen).new_page(), []
        own = f"http://{client.parts.netloc}/", "data:"
        page.on("pageerror", lambda error: problems.append(error))
        page.on("request", lambda request: request.url.startswith(own) or problems.append(request.url))
        page.set_default_timeout(60_000)
        page.goto(client.address)
        settled(page)
        yield page
        assert not problems


def settled(page):
    page.locator("#exactness", has_text="As wfo evaluate").wait_for()


def on_screen(page, turbine):
    box = page.locator("#layout .turbine").nth(turbine).bounding_box()
    return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])
