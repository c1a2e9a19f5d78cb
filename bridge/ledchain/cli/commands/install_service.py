"""`ledchain install-service`."""

import grp
import os
import pwd
import subprocess
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...board.host import DEFAULT_GROUP, group_of, i2c_node, no_access
from ...config.loader import load_config
from ...errors import ConfigError, LedchainError
from ...util.files import is_ours, write_atomically
from ..systemd.udev import pin_nodes, rules_text
from ..systemd.unit import unit_text

UNIT = Path("/etc/systemd/system/ledchain.service")
RULES = Path("/etc/udev/rules.d/99-ledchain.rules")
SYSTEMD = Path("/run/systemd/system")
UDEV = Path("/run/udev/control")
_COMMAND = (sys.executable, "-P", "-m", "ledchain")


async def main(arguments: Namespace) -> int:
    """Install the unit and start it, or only print it."""
    path: Path = arguments.config.absolute()
    config = load_config(path)
    state_dir = Path(os.path.normpath(config.state_dir))
    real = [chain.hardware for chain in config.chains if chain.hardware.driver != "simulated"]
    buses = sorted({i2c_node(each.i2c.bus) for each in real if each.i2c})
    inputs = any(each.pin is not None for each in config.inputs)
    nodes = (pin_nodes(inputs=inputs) if real else []) + [bus for bus in buses if bus.exists()]
    dma = any(each.driver == "dma" for each in real)

    def unit() -> str:
        # Without the rules, systemd would never hear of the nodes.
        awaited = nodes if RULES.exists() and UDEV.exists() else []
        groups = list(_groups(nodes))
        return unit_text(
            _COMMAND,
            path,
            state_dir,
            user=arguments.user,
            groups=groups,
            awaited=awaited,
            dma=dma,
            buses=buses,
        )

    text = unit()  # Refuses a bad path before anything is changed.
    if arguments.print:
        print(text, end="")
        return 0
    if os.geteuid():
        raise LedchainError("installing a service needs root; use sudo, or see it with --print")
    if not SYSTEMD.is_dir():
        raise LedchainError("this machine does not run systemd; have it start `ledchain run`")
    for bus in set(buses) - set(nodes):
        raise LedchainError(no_access(bus))
    try:
        account = _account(arguments.user)
        with _handed_over(path.with_name("secrets.yaml"), account):
            _try_as(account, list(_groups(nodes).values()), path)
        _prepare(state_dir, account)
        _install_rules(nodes)
        write_atomically(UNIT, unit())
    except OSError as error:
        raise LedchainError(f"{error.filename}: {error.strerror}") from None
    _run("systemctl", "daemon-reload")
    _run("systemctl", "enable", UNIT.name)
    _run("systemctl", "restart", UNIT.name)
    print(f"Wrote {UNIT}. The bridge is running as {account.pw_name}, and starts at every boot.")
    if dma:
        print("For `driver: dma`, its refresh processes may write to all of the Pi's memory.")
    print("Its log: journalctl -u ledchain")
    return 0


def _groups(nodes: list[Path]) -> dict[str, int]:
    """Return the nodes' groups. With `gpio`, a simulated chain can become a real one."""
    names = {DEFAULT_GROUP, *map(group_of, nodes)}
    return {group.gr_name: group.gr_gid for group in grp.getgrall() if group.gr_name in names}


def _install_rules(nodes: list[Path]) -> None:
    """Have udev give each node a group and tell systemd of it, now and at every boot."""
    # A container has no udev, and gets its nodes before it starts.
    if not (nodes and UDEV.exists()):
        return
    closed = [node for node in nodes if not group_of(node)]
    if closed and DEFAULT_GROUP not in _groups(nodes):
        _run("groupadd", "--system", DEFAULT_GROUP)
        print(f"Added the group {DEFAULT_GROUP}.")
    write_atomically(RULES, rules_text(nodes))
    _run("udevadm", "control", "--reload")
    _run("udevadm", "trigger", "--settle", *map(str, nodes))
    print(f"Wrote {RULES}.")
    for node in closed:
        if not (group := group_of(node)):
            raise LedchainError(
                f"{node} still has no group that may use it; remove the udev rule that overrides "
                f"{RULES}"
            )
        print(f"{node} now belongs to the group {group}.")


def _account(name: str) -> pwd.struct_passwd:
    if name not in (account.pw_name for account in pwd.getpwall()):
        _run("useradd", "--system", "--no-create-home", "--shell", "/usr/sbin/nologin", name)
        print(f"Added the user {name}.")
    if not (account := pwd.getpwnam(name)).pw_uid:
        raise ConfigError("the service does not run as root; choose another --user")
    return account


@contextmanager
def _handed_over(file: Path, account: pwd.struct_passwd) -> Iterator[None]:
    """Give the user a file, and take it back on a failure."""
    if not file.exists() or (before := file.lstat()).st_uid == account.pw_uid:
        yield
        return
    os.lchown(file, account.pw_uid, account.pw_gid)
    try:
        yield
    except BaseException:
        os.lchown(file, before.st_uid, before.st_gid)
        raise
    print(f"{file} now belongs to {account.pw_name}.")


def _prepare(state_dir: Path, account: pwd.struct_passwd) -> None:
    """Give the user a state folder, but no folder that holds more."""
    state_dir.mkdir(parents=True, exist_ok=True)
    files = list(state_dir.iterdir())
    if all(map(is_ours, files)):
        for each in (state_dir, *files):
            os.lchown(each, account.pw_uid, account.pw_gid)
    elif state_dir.stat().st_uid != account.pw_uid:
        print(
            f"{state_dir} holds other files, so see to it that {account.pw_name} may write there."
        )


def _try_as(account: pwd.struct_passwd, groups: list[int], path: Path) -> None:
    """Fail now, and with the reason, if the service could not read its files, or would do harm."""
    cure = (
        "Install ledchain and its configuration outside home folders, or choose their owner with "
        "--user. A service does not see your environment, so use `!secret` in place of `!env_var`"
    )
    try:
        check = subprocess.run(
            (*_COMMAND, "check", "--config", path),
            user=account.pw_uid,
            group=account.pw_gid,
            extra_groups=groups,
            env={},
            cwd="/",
            capture_output=True,
            text=True,
        )
    except PermissionError:
        raise LedchainError(f"{account.pw_name} may not run {sys.executable}. {cure}") from None
    if check.returncode and check.stderr:
        raise LedchainError(f"as {account.pw_name}: {check.stderr.splitlines()[-1]}. {cure}")
    if check.returncode:
        raise LedchainError("this design would damage the chips or the Pi; see `ledchain check`")


def _run(*command: str) -> None:
    try:
        subprocess.run(command, check=True)
    except (OSError, subprocess.CalledProcessError):
        hint = "; see journalctl -u ledchain" if "restart" in command else ""
        raise LedchainError(f"`{' '.join(command)}` failed{hint}") from None
