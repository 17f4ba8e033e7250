"""What `wfo edit` says in the terminal, and opening the browser."""

from __future__ import annotations

import contextlib
import socket
import sys
import threading
import webbrowser

from wfo.editor.editor import Editor
from wfo.editor.server import Server


def serve(editor: Editor, listener: socket.socket, opens_browser: bool) -> None:
    server, work = Server(editor, listener), editor.work
    print(
        f"{'Going on with the work' if work.is_resumed else 'Work is saved as it goes,'} in {work.folder}.",
        file=sys.stderr,
    )
    print(f"The editor is at {server.address}", flush=True)
    print("Keep that address to yourself. Ctrl-C ends the editor.", file=sys.stderr)
    if opens_browser:  # A browser in a terminal would not return until it is closed.
        threading.Thread(target=webbrowser.open, args=(server.address,), daemon=True).start()
    with contextlib.suppress(KeyboardInterrupt), contextlib.closing(work), contextlib.redirect_stdout(sys.stderr):
        server.run()
    print(f"The work is kept in {work.folder}. The same command goes on with it.", file=sys.stderr)
