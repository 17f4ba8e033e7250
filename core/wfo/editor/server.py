"""The editor's web server. It lets in only the user's own page, and passes its requests to an `Editor`.

Any web site that the user visits can send requests to 127.0.0.1, and any user of the machine can. So each request needs
the token of the printed address, and this server's own Host and Origin.
"""

from __future__ import annotations

import json
import logging
import secrets
import socket
from collections.abc import Callable
from typing import Any

import uvicorn
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.middleware import Middleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, JSONResponse, PlainTextResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp, Receive, Scope, Send

from wfo.base import quantities
from wfo.base.errors import InputError, held_warnings
from wfo.editor.asked import Asked
from wfo.editor.editor import Answer, Editor, OutOfDateError
from wfo.editor.page import editor_page

HOST = "127.0.0.1"
MOST_BYTES = 100_000  # The largest request lists the rows of 2,000 turbines.
HEADERS = {"Cache-Control": "no-store", "Referrer-Policy": "no-referrer", "X-Content-Type-Options": "nosniff"}
POLICY = (
    "default-src 'none'; script-src 'nonce-{nonce}'; style-src 'unsafe-inline'; img-src data:; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
log = logging.getLogger("wfo")


def listening(port: int) -> socket.socket:
    """A socket on this machine alone. With port 0, the system picks a free one."""
    try:
        listener = socket.create_server((HOST, quantities.whole(port, "--port", 0, 65535)))
    except OSError as error:
        raise InputError(f"Port {port} cannot be used ({error.strerror}). --port 0 takes any that is free.") from None
    # Its connections inherit this. Without it, an answer's body waits 40 ms for its head to be acknowledged.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


class Server:
    def __init__(self, editor: Editor, listener: socket.socket) -> None:
        self._editor, self._listener = editor, listener
        self._host, self._token = f"{HOST}:{listener.getsockname()[1]}", secrets.token_urlsafe(24)
        self.address = f"http://{self._host}/?token={self._token}"
        routes = [Route("/", self._page), Route("/api/{name}", self._answer, methods=["POST"])]
        app = Starlette(routes=routes, middleware=[Middleware(self._guarded)])
        app.router.redirect_slashes = False
        options: dict[str, Any] = {"log_level": "error", "lifespan": "off", "ws": "none", "proxy_headers": False}
        self._server = uvicorn.Server(uvicorn.Config(app, server_header=False, timeout_graceful_shutdown=2, **options))

    def run(self) -> None:
        """Serve until Ctrl-C, or until `stop` is called."""
        self._server.run([self._listener])

    def stop(self) -> None:
        self._server.should_exit = True

    def _guarded(self, app: ASGIApp) -> ASGIApp:
        async def guard(scope: Scope, receive: Receive, send: Send) -> None:
            if (refusal := self._refusal(Request(scope))) is None:
                await app(scope, receive, send)
            elif scope["method"] == "GET":  # A person has opened an old address.
                await PlainTextResponse(refusal, 403, HEADERS)(scope, receive, send)
            else:
                await _error(403, refusal)(scope, receive, send)

        return guard

    def _refusal(self, request: Request) -> str | None:
        if request.headers.getlist("host") != [self._host]:
            return f"The editor answers only at {self._host}."
        if request.headers.getlist("origin") not in ([], [f"http://{self._host}"]):
            return "The editor answers only its own page."
        if not secrets.compare_digest(request.query_params.get("token", "").encode(), self._token.encode()):
            return "This is not the editor's present address. Use the whole one that wfo edit printed."
        return None

    async def _page(self, request: Request) -> Response:
        nonce = secrets.token_urlsafe(16)
        try:
            text = await run_in_threadpool(editor_page, self._editor, nonce)
        except InputError as error:
            return PlainTextResponse(str(error), 400, HEADERS)
        return HTMLResponse(text, headers=HEADERS | {"Content-Security-Policy": POLICY.format(nonce=nonce)})

    async def _answer(self, request: Request) -> Response:
        if (answer := self._editor.answers.get(request.path_params["name"])) is None:
            return _error(404, "There is no such request.")
        body, too_large = b"", _error(413, f"A request has at most {MOST_BYTES:,} bytes.")
        if int(request.headers.get("content-length", 0)) > MOST_BYTES:
            return too_large
        try:
            async for chunk in request.stream():
                if len(body := body + chunk) > MOST_BYTES:
                    return too_large
            values = json.loads(body)
        except (ValueError, RecursionError, ClientDisconnect):
            return _error(400, "The request is not JSON.")
        return await run_in_threadpool(_answered, answer, values)


def _answered(answer: Callable[[Asked], Answer], values: Any) -> Response:
    try:
        with held_warnings() as warnings:
            found = answer(Asked(values))
        return JSONResponse(found | {"warnings": list(dict.fromkeys(warnings))}, headers=HEADERS)
    except InputError as error:
        return _error(409 if isinstance(error, OutOfDateError) else 400, str(error))
    except Exception as error:
        log.exception("The editor failed on a request. The work is intact.")
        return _error(500, f"wfo failed ({type(error).__name__}). The terminal has the cause, and the work is intact.")


def _error(status: int, message: str) -> Response:
    # A name in the message may hold half of a surrogate pair, which only escaped JSON can carry.
    return Response(json.dumps({"error": message}), status, HEADERS, "application/json")
