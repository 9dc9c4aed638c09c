#!/usr/bin/env python3
"""Times the language server on a Typed Cell project, beside `cellisp check` of the same.

Usage: benches/editors.py CELLISP PROJECT FILE, from the folder that the project is run in.
FILE is one of its files. It is edited only in the server's memory.
"""

import json
import statistics
import subprocess
import sys
import time
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any

ROUNDS = 9
Message = dict[str, Any]


class Server:
    def __init__(self, cellisp: str, file: Path) -> None:
        self.process = subprocess.Popen([cellisp, "lsp", "--stdio"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.uri, self.text, self.version, self.requests = file.resolve().as_uri(), file.read_text(), 1, 0
        self.has_diagnostics = False
        outlines = {"documentSymbol": {"hierarchicalDocumentSymbolSupport": True}}
        self.request("initialize", {"capabilities": {"textDocument": outlines}})
        document = {"uri": self.uri, "languageId": "cell", "version": 1, "text": self.text}
        self.send({"method": "textDocument/didOpen", "params": {"textDocument": document}})

    def send(self, message: Message) -> None:
        assert self.process.stdin
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def receive(self) -> Message:
        assert self.process.stdout
        length = int(self.process.stdout.readline().split(b":")[1])
        message: Message = json.loads(self.process.stdout.read(length + 2))
        params = message.get("params", {})
        self.has_diagnostics |= (params.get("uri"), params.get("version")) == (self.uri, self.version)
        return message

    def request(self, method: str, params: Message) -> Any:
        self.requests += 1
        self.send({"id": self.requests, "method": method, "params": params})
        while (message := self.receive()).get("id") != self.requests:
            pass
        return message["result"]

    def edit(self) -> None:
        """Adds a declaration with a type error, or takes it away again."""
        self.version, self.has_diagnostics = self.version + 1, False
        text = self.text + ("\nInt planted_mistake = 1.5;\n" if self.version % 2 == 0 else "")
        params = {"textDocument": {"uri": self.uri, "version": self.version}, "contentChanges": [{"text": text}]}
        self.send({"method": "textDocument/didChange", "params": params})

    def wait_for_diagnostics(self) -> None:
        while not self.has_diagnostics:
            self.receive()


def milliseconds(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return 1000 * (time.perf_counter() - start)


def main(cellisp: str, project: str, file: str) -> None:
    server = Server(cellisp, Path(file))
    document = {"textDocument": {"uri": server.uri}}
    first_name = server.request("textDocument/documentSymbol", document)[0]["selectionRange"]
    place = {**document, "position": first_name["start"]}
    assert server.request("textDocument/hover", place)
    times: dict[str, list[float]] = defaultdict(list)
    for _ in range(ROUNDS):
        time.sleep(2)
        times["check"].append(milliseconds(lambda: subprocess.run([cellisp, "check", project], check=True)))
        server.edit()
        times["one edit"].append(milliseconds(server.wait_for_diagnostics))
        for _ in range(10):
            time.sleep(0.1)
            server.edit()
            hover = milliseconds(lambda: server.request("textDocument/hover", place))
            times["hover meanwhile"].append(hover)
        times["a burst's last edit"].append(hover + milliseconds(server.wait_for_diagnostics))
    server.send({"method": "exit"})
    for name, taken in times.items():
        median, check = statistics.median(taken), statistics.median(times["check"])
        print(f"{name:<22}median {median:7.1f} ms ({median / check:.2f}× check), worst {max(taken):7.1f} ms")


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(*sys.argv[1:])
