"""Behind a real PgBouncer in transaction mode."""

import os
import shutil
import subprocess
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from sqlalchemy import make_url

from ..support import starter
from ..support.app import refused
from ..support.network import free_port, wait_for_port
from ..support.signer import signed


@pytest.fixture
def pooled(empty_database):
    """The URL of an empty database, with two server connections for all clients."""
    url, port = make_url(empty_database("postgres")), free_port()
    program = shutil.which("pgbouncer", path=f"{os.defpath}:/usr/sbin") or pytest.skip(
        "pgbouncer is not installed"
    )
    password = f"password={url.password}" if url.password else ""
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o755)
        (ini := Path(folder, "pgbouncer.ini")).write_text(
            f"[databases]\n* = host={url.host} port={url.port or 5432} user={url.username} "
            f"{password}\n[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\n"
            "unix_socket_dir =\nauth_type = any\npool_mode = transaction\n"
            "default_pool_size = 2\nserver_round_robin = 1\n"
        )
        as_user = ["-u", "nobody"] if os.geteuid() == 0 else []
        with subprocess.Popen([program, "-q", *as_user, ini]) as process:
            try:
                wait_for_port(port, process)
                yield url.set(host="127.0.0.1", port=port).render_as_string(hide_password=False)
            finally:
                process.terminate()


def launch_many(site):
    def outcome(number):
        response = site.another().send(signed(user_id=str(number % 7)))
        return "in" if response.status_int == 303 else refused(response)

    with ThreadPoolExecutor(4) as threads:
        return Counter(threads.map(outcome, range(80)))


@pytest.mark.parametrize("way", ["setting", "shared engine", "URL"])
def test_launches_pass_without_prepared_statements(make_site, pooled, way):
    settings = {"sqlalchemy.url": pooled, "lti.auto_migrate": True}
    if way == "URL":
        settings["sqlalchemy.url"] += "?prepare_threshold=none"
    else:
        settings["lti.prepared_statements"] = False
    site = make_site(settings, starter.models if way == "shared engine" else None)
    assert launch_many(site) == {"in": 80}


def test_error_names_the_setting(make_site, pooled, caplog):
    site = make_site({"sqlalchemy.url": pooled, "lti.auto_migrate": True})
    assert launch_many(site)["unavailable"]
    assert "set lti.prepared_statements = false" in caplog.text
