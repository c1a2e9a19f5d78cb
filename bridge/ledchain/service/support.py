"""What a bug report needs to know of a bridge. No secret, and nothing about its broker's login."""

import json
import logging
import re
from collections import deque
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from ..board.base import Board, Proof
from ..board.facts import host_checks
from ..config.model import ChainConfig, Config
from ..record.model import stamp
from ..util.files import Kept, write_atomically

_LINES = 200
_LONGEST_LINE = 4000
_BOARD_KEYS = (
    "chips", "driver", "pins", "i2c", "invert", "clock_speed", "refresh_rate", "led_supply",
    "test_at_once", "test_time", "wake_time",
)  # fmt: skip
_CHAIN_KEYS = ("id", "r_ext", "max_current", "vdd", "level_shifter", "ambient")


class RecentLog(logging.Handler):
    """Keeps the last lines of the log."""

    def __init__(self) -> None:
        super().__init__(logging.INFO)
        self.lines = deque[str](maxlen=_LINES)

    def emit(self, record: logging.LogRecord) -> None:
        """Keep a line."""
        at = stamp(datetime.fromtimestamp(record.created, UTC))
        self.lines.append(f"{at} {record.levelname} {self.format(record)}")


RECENT_LOG = RecentLog()


def keep_doctors_report(config: Config, result: Mapping[str, Any]) -> None:
    """Leave the doctor's verdicts for the bridge to pass on, if `state_dir` can be written."""
    # A run without a person may be in doubt of what an earlier one has proved.
    known = {key: {"proves": proof} for key, proof in _proofs(config).items()}
    checks = [
        known[check["id"]] | check if check["id"] in known and check["status"] != "ok" else check
        for check in result["checks"]
    ]
    report = {"version": 1, "at": stamp(datetime.now(UTC)), **result, "checks": checks}
    with suppress(OSError):
        write_atomically(_report_path(config), json.dumps(report))


def proofs(config: Config, chain: ChainConfig) -> list[Proof]:
    """Return what the doctor has proved of a chain. A lone chain's checks have no prefix."""
    prefixes = (chain.id, "") if chain is config.chains[0] else (chain.id,)
    return [proof for key, proof in _proofs(config).items() if key.rpartition(".")[0] in prefixes]


def gather(config: Config, boards: Mapping[str, Board]) -> dict[str, Any]:
    """Return all but the events. It touches no pin."""
    lines = RECENT_LOG.lines.copy()
    return {
        "checks": host_checks([chain.hardware for chain in config.chains]),
        "chains": [_board_values(chain, boards[chain.id]) for chain in config.chains],
        "doctor": _doctors_report(config),
        "log": [_redact(line, config)[:_LONGEST_LINE] for line in lines],
    }


def _proofs(config: Config) -> dict[str, Proof]:
    with suppress(ValueError, TypeError, LookupError):
        checks = _doctors_report(config)["checks"]
        return {str(check["id"]): Proof(check["proves"]) for check in checks if "proves" in check}
    return {}


def _doctors_report(config: Config) -> Any:
    with suppress(OSError, ValueError, RecursionError):
        return json.loads(_report_path(config).read_bytes())
    return None


def _report_path(config: Config) -> Path:
    return Kept.DOCTOR.path(config.state_dir, config.id)


def _board_values(chain: ChainConfig, board: Board) -> dict[str, Any]:
    return {
        **{key: getattr(chain, key) for key in _CHAIN_KEYS},
        "chip": chain.hardware.chip.name,
        **{key: getattr(chain.hardware, key) for key in _BOARD_KEYS},
        "led_forward": sorted(set(chain.hardware.led_forward.values())),
        "driven_by": board.summary,
        "dimming": board.dimming,
        "advice": board.advice,
        "learned": board.learned().facts,
    }


def _redact(line: str, config: Config) -> str:
    """Take out the broker's address and user. No password is logged, but this makes sure."""
    mqtt = config.mqtt
    for secret in filter(None, (mqtt.password, mqtt.host, mqtt.username)):
        line = re.sub(rf"(?<!\w){re.escape(secret)}(?!\w)", "**REDACTED**", line)
    return line
