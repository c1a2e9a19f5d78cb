"""The systemd unit, and what the bridge tells systemd."""

import asyncio
import os
import shutil
import signal
import socket
import subprocess
import tempfile
from pathlib import Path

import pytest

from harness.processes import children
from ledchain import cli
from ledchain.commands import install_service

from .hall import ledchain


def analyze(*arguments):
    return subprocess.run(["systemd-analyze", *arguments], capture_output=True, text=True)


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="needs systemd-analyze")
@pytest.mark.parametrize("folder", ["plain", 'a "b" %h $HOME \\n; é'])
async def test_systemd_accepts_the_unit(bridge, tmp_path, folder):
    bridge.directory = tmp_path / folder
    bridge.directory.mkdir()
    bridge.write_config()
    status, text = await ledchain(bridge, "install-service", "--print")
    assert status == 0
    (unit := tmp_path / "ledchain.service").write_text(text)

    verified = analyze("verify", unit)
    assert (verified.returncode, verified.stderr) == (0, "")
    assert analyze("security", "--offline=true", "--threshold=25", unit).returncode == 0


async def test_a_path_cannot_add_a_line_to_the_unit(bridge, tmp_path):
    bridge.directory = tmp_path / "a\nUser=root"
    bridge.directory.mkdir()
    bridge.config["state_dir"] = "/var/lib/ledchain"
    bridge.write_config()
    status, output = await ledchain(bridge, "install-service", "--print")
    assert (status, "[Service]" in output) == (2, False)


async def test_readiness_and_a_watchdog_that_covers_the_refresh(bridge, broker, tmp_path):
    await broker.stop()
    loop = asyncio.get_running_loop()
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(f"\0{tmp_path}")
        systemd.setblocking(False)
        bridge.env = bridge.env | {"NOTIFY_SOCKET": f"@{tmp_path}", "WATCHDOG_USEC": "150000"}
        await bridge.start()
        assert await loop.sock_recv(systemd, 100) == b"READY=1"
        assert await loop.sock_recv(systemd, 100) == b"WATCHDOG=1"

        async def starved():
            while await asyncio.wait_for(loop.sock_recv(systemd, 100), 1):
                pass

        [refresh] = children(bridge.process.pid)
        os.kill(refresh, signal.SIGSTOP)
        with pytest.raises(TimeoutError):
            await starved()
        os.kill(refresh, signal.SIGCONT)
        assert await loop.sock_recv(systemd, 100) == b"WATCHDOG=1"


@pytest.fixture
def machine(monkeypatch):
    """A folder that anyone may enter, with a unit path and a `systemctl` that only takes notes."""
    with tempfile.TemporaryDirectory() as name:
        (folder := Path(name)).chmod(0o755)
        (folder / "systemctl").write_text(f'#!/bin/sh\necho "$*" >> {folder}/calls\n')
        (folder / "systemctl").chmod(0o755)
        (folder / "secrets.yaml").write_text("mqtt: hidden")
        (folder / "secrets.yaml").chmod(0o600)
        (folder / "config.yaml").write_text(
            "state_dir: state\nmqtt: {username: led, password: !secret mqtt}\n"
            "chains: [{chip: STP16DPS05, chips: 1}]"
        )
        monkeypatch.setenv("PATH", name)
        monkeypatch.setattr(install_service, "UNIT", folder / "ledchain.service")
        monkeypatch.setattr(install_service, "SYSTEMD", folder)
        # The tests' Python may be in a home folder. Like it, this needs to read the secrets.
        reader = ("/bin/sh", "-c", f"/bin/cat {folder}/secrets.yaml {folder}/config.yaml")
        monkeypatch.setattr(install_service, "_COMMAND", reader)
        yield folder


def install(machine, user="nobody"):
    return cli.main(["install-service", "--config", f"{machine}/config.yaml", "--user", user])


needs_root = pytest.mark.skipif(os.geteuid() != 0, reason="gives files to another user")


@needs_root
def test_installing_gives_the_user_its_files_and_starts_the_service(machine):
    assert install(machine) == 0
    assert "\nUser=nobody\n" in (machine / "ledchain.service").read_text()
    assert (machine / "secrets.yaml").owner() == (machine / "state").owner() == "nobody"
    assert (machine / "secrets.yaml").stat().st_mode & 0o777 == 0o600
    calls = (machine / "calls").read_text().splitlines()
    assert calls == ["daemon-reload", "enable ledchain.service", "restart ledchain.service"]


@needs_root
def test_a_service_that_could_not_work_is_not_installed(machine, capsys, monkeypatch):
    assert install(machine, "root") == 2
    (machine / "config.yaml").chmod(0o600)
    assert install(machine) == 1
    assert "config.yaml: Permission denied" in capsys.readouterr().err
    assert (machine / "secrets.yaml").owner() == "root"
    # This is how `check` ends when the design is past an absolute maximum.
    monkeypatch.setattr(install_service, "_COMMAND", ["/bin/false"])
    assert install(machine) == 1
    assert "would damage" in capsys.readouterr().err
    assert not (machine / "ledchain.service").exists()


@needs_root
def test_a_state_folder_that_holds_other_files_keeps_its_owner(machine):
    (machine / "state").mkdir()
    (machine / "state/notes.txt").touch()
    assert install(machine) == 0
    assert (machine / "state").owner() == "root"


def test_installing_needs_root(machine, monkeypatch, capsys):
    monkeypatch.setattr(os, "geteuid", lambda: 1000)
    assert install(machine) == 1
    assert "use sudo" in capsys.readouterr().err
