"""A proxy before an S3 server, which a test tells what to do with each request."""

import http.client
import re
import socket
import threading
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote

# What a rule may give. With None, the request passes.
LOSE_REQUEST, LOSE_ANSWER, CUT_ANSWER, IGNORE_CONDITION, SLOW_DOWN = range(1, 6)


@dataclass(frozen=True)
class Request:
    method: str
    path: str

    @property
    def commits_to(self):
        """The table to whose log it adds a commit, or None."""
        found = re.search(r"/(\w+)/_delta_log/\d{20}\.json$", self.path)
        return found[1] if found and self.method == "PUT" else None


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def log_message(self, *_):
        pass

    def drop(self):
        self.close_connection = True
        with suppress(OSError):
            self.connection.shutdown(socket.SHUT_RDWR)

    def forwarded(self, body, headers):
        """The Host header is kept, since the signature covers it."""
        store = http.client.HTTPConnection("127.0.0.1", self.server.store_port, timeout=300)
        try:
            store.request(self.command, self.path, body, headers)
            answer = store.getresponse()
            return answer.status, dict(answer.getheaders()), answer.read()
        finally:
            store.close()

    def relay(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        fault = self.server.rule(Request(self.command, unquote(self.path)))
        if fault == LOSE_REQUEST:
            return self.drop()
        if fault == IGNORE_CONDITION:
            del self.headers["If-None-Match"]
        status, headers, content = (
            (503, {}, b"<Error><Code>SlowDown</Code></Error>")
            if fault == SLOW_DOWN
            else self.forwarded(body, dict(self.headers))
        )
        if fault == LOSE_ANSWER:
            return self.drop()
        headers = {name.lower(): value for name, value in headers.items()}
        if self.command != "HEAD":
            headers["content-length"] = len(content)
        self.send_response_only(status)
        for name in headers.keys() - {"transfer-encoding", "connection"}:
            self.send_header(name, headers[name])
        self.end_headers()
        self.wfile.write(content[: len(content) // 2] if fault == CUT_ANSWER else content)
        return self.drop() if fault == CUT_ANSWER else None

    do_GET = do_HEAD = do_PUT = do_POST = do_DELETE = relay


@contextmanager
def faulty_link(bucket, rule):
    """The variables that reach the bucket through a proxy. `rule` takes a `Request`, and gives its fault."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.store_port, server.rule = bucket.port, rule
        server.handle_error = lambda *_: None  # Its clients are killed on purpose.
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield bucket.variables | {"AWS_ENDPOINT_URL": f"http://127.0.0.1:{server.server_port}"}
        finally:
            server.shutdown()
