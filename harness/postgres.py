"""A real PostgreSQL on loopback, in a folder of its own."""

import os
import secrets
import shutil
import subprocess
from pathlib import Path

import psycopg

from harness.servers import free_port

DEBIAN_FOLDERS = tuple(Path("/usr/lib/postgresql").glob("*/bin"))


class Postgres:
    def __init__(self, folder, initdb, *, durable=False):
        """Tests kill processes, never the machine, so they need nothing to be `durable`."""
        self._programs = Path(initdb).resolve().parent
        self._folder, self._password, self._user = folder, secrets.token_hex(8), {}
        (folder / "password").write_text(self._password, encoding="utf-8")
        if os.name == "posix" and os.geteuid() == 0:  # PostgreSQL refuses to run as root.
            self._user = {"user": "nobody", "extra_groups": []}
            for path in (folder, folder / "password"):
                shutil.chown(path, "nobody")
        self._run(
            "initdb", "-U", "mushra", "--pwfile=password", "-A", "password", "-N", "-E", "UTF8", "--no-locale"
        )
        self._port = free_port()
        settings = f"port={self._port}\nlisten_addresses='127.0.0.1'\nunix_socket_directories=''\n"
        with (folder / "data" / "postgresql.conf").open("a", encoding="utf-8") as file:
            file.write(settings + ("" if durable else "fsync=off\n"))

    def _run(self, name, *arguments):
        command = [self._programs / name, "-D", "data", *arguments]
        done = subprocess.run(command, cwd=self._folder, capture_output=True, text=True, **self._user)
        assert done.returncode == 0, done.stdout + done.stderr

    def start(self):
        self._run("pg_ctl", "start", "--wait", "--log=log")

    def crash(self):
        self._run("pg_ctl", "stop", "--mode=immediate")

    def url(self, name):
        return f"postgresql://mushra:{self._password}@127.0.0.1:{self._port}/{name}"

    def execute(self, statement):
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute(statement)

    def new_database(self):
        name = f"test_{secrets.token_hex(4)}"
        self.execute(f"CREATE DATABASE {name}")
        return self.url(name)
