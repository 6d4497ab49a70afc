"""A throwaway server, run from the PostgreSQL that is installed on this computer."""

import os
import shutil
import socket
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

NOT_INSTALLED = "PostgreSQL's server programs were not found; install them, or put initdb on PATH"


def programs() -> Path | None:
    """The folder of initdb and pg_ctl. Debian and Ubuntu keep it off the path."""
    if on_path := shutil.which("initdb"):
        return Path(on_path).parent
    found = Path("/usr/lib/postgresql").glob("*/bin/initdb")
    return max((each.parent for each in found), key=lambda f: float(f.parent.name), default=None)


def _free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


@contextmanager
def own_server(*settings: str) -> Iterator[str]:
    """The URL of a new server. `settings` are lines of postgresql.conf."""
    if (folder_of_programs := programs()) is None:
        raise FileNotFoundError(NOT_INSTALLED)
    # PostgreSQL refuses to run as root.
    user = "nobody" if hasattr(os, "geteuid") and os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory(prefix="retdb-pg-") as folder:
        data = Path(folder, "data")

        def run(program: str, *arguments: str) -> None:
            command = [str(folder_of_programs / program), "--pgdata", str(data), *arguments]
            subprocess.run(command, check=True, cwd=folder, user=user, stdout=subprocess.DEVNULL)

        if user:
            shutil.chown(folder, user)
        run("initdb", "-U", "postgres", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync")
        if os.name == "nt":
            place = ["listen_addresses = '127.0.0.1'", f"port = {(port := _free_port())}"]
            url = f"postgresql://postgres@127.0.0.1:{port}/postgres"
        else:  # A socket in a private folder, which no other user can reach
            place = ["listen_addresses = ''", f"unix_socket_directories = '{folder}'"]
            url = f"postgresql://postgres@/postgres?host={folder}"
        with (data / "postgresql.conf").open("a") as configuration:
            configuration.write("\n".join([*place, *settings, ""]))
        run("pg_ctl", "--wait", "--log", str(data / "log"), "start")
        try:
            yield url
        finally:
            run("pg_ctl", "--wait", "--mode", "immediate", "stop")
