"""An SFTP and an HTTP server on loopback, each serving a folder and noting what is fetched."""

import os
import socket
import threading
from contextlib import contextmanager, suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import paramiko

PASSWORD = "p@ss/w0rd"


class _Login(paramiko.ServerInterface):
    def __init__(self, state):
        self._state = state

    def check_auth_password(self, username, password):
        self._state.logins += 1
        return paramiko.AUTH_SUCCESSFUL if password == PASSWORD else paramiko.AUTH_FAILED

    def check_channel_request(self, kind, chanid):
        return paramiko.OPEN_SUCCEEDED


class _Folder(paramiko.SFTPServerInterface):
    def __init__(self, server, root, state):
        self._root, self._state = root, state

    def stat(self, path):
        file = self._root / path.lstrip("/")
        if not file.exists():
            return paramiko.SFTP_NO_SUCH_FILE
        return paramiko.SFTPAttributes.from_stat(file.stat(), file.name)

    def list_folder(self, path):
        folder = self._root / path.lstrip("/")
        if not folder.is_dir():
            return paramiko.SFTP_NO_SUCH_FILE
        return [self.stat(f"{path}/{name}") for name in os.listdir(folder)]  # noqa: PTH208

    def open(self, path, flags, attr):
        self._state.fetched.append(path)
        handle = paramiko.SFTPHandle()
        handle.readfile = (self._root / path.lstrip("/")).open("rb")
        return handle


@contextmanager
def sftp(root):
    """`hang_ups` is how many of the next connections it drops."""
    listener, key = socket.create_server(("127.0.0.1", 0)), paramiko.ECDSAKey.generate()
    port = listener.getsockname()[1]
    state = SimpleNamespace(port=port, key=key, fetched=[], logins=0, hang_ups=0)

    def serve():
        with suppress(OSError):
            while True:
                connection, _ = listener.accept()
                if state.hang_ups:
                    state.hang_ups -= 1
                    connection.close()
                    continue
                transport = paramiko.Transport(connection)
                transport.add_server_key(key)
                transport.set_subsystem_handler("sftp", paramiko.SFTPServer, _Folder, root, state)
                transport.start_server(threading.Event(), _Login(state))

    threading.Thread(target=serve, daemon=True).start()
    with listener:
        yield state
        listener.shutdown(socket.SHUT_RDWR)


@contextmanager
def http(root):
    """`busy` is how many of the next requests get a 503."""
    state = SimpleNamespace(fetched=[], busy=0)

    class Handler(SimpleHTTPRequestHandler):
        def send_head(self):
            if state.busy:
                state.busy -= 1
                return self.send_error(503)
            if self.command == "GET" and ".csv" in self.path:
                state.fetched.append(self.path)
            return super().send_head()

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=root)) as server:
        state.port = server.server_port
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield state
        server.shutdown()
