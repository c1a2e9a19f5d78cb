"""Work out which repairs should exist, and create and delete to match. Internal."""

from collections.abc import Iterator
from typing import NamedTuple

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir

from .const import DOMAIN
from .markdown import escape
from .models import BridgeState, Chain, Light, Link, Position, Report, Supply

MAX_LIGHT_ISSUES = 10


class _Issue(NamedTuple):
    """A repair about a light or a chain."""

    subject: Light | Chain
    key: str
    details: dict[str, str]


def _chain_issue(chain: Chain, report: Report) -> _Issue | None:
    """Return the chain's most basic trouble, since that may be the cause of the rest."""
    if report.link is Link.WRONG_LENGTH and report.chips_found is not None:
        counts = {"configured": str(chain.chips), "found": str(report.chips_found)}
        return _Issue(chain, "wrong_length", counts)
    if report.link_trouble:
        return _Issue(chain, "link_broken" if report.detects else "no_detection", {})
    if report.supply is Supply.SUSPECT:
        return _Issue(chain, "supply_suspect", {})
    if report.failed_chips:
        return _Issue(chain, "chips_failed", {"chips": ", ".join(map(str, report.failed_chips))})
    return None


def _row(channel: int) -> str:
    """Return a channel's table row. The words are in the header, where they are translated."""
    position = Position.of(channel)
    return f"| {channel} | {position.chip} | OUT{position.output} | {position.pin} |"


def _issues(chain: Chain, report: Report) -> Iterator[_Issue]:
    if issue := _chain_issue(chain, report):
        yield issue
    faulty = [(light, faults) for light in chain.lights if (faults := report.faults_of(light))]
    if len(faulty) > MAX_LIGHT_ISSUES:
        yield _Issue(chain, "many_faults", {"count": str(len(faulty))})
        return
    for light, faults in faulty:
        outputs = "\n".join(map(_row, sorted(faults)))
        yield _Issue(light, "fault", {"chain": escape(chain.name), "outputs": outputs})


@callback
def _async_existing(hass: HomeAssistant, bridge_id: str) -> list[ir.IssueEntry]:
    return [
        issue
        for issue in ir.async_get(hass).issues.values()
        if issue.domain == DOMAIN and issue.issue_id.startswith(f"{bridge_id}-")
    ]


@callback
def async_sync_issues(hass: HomeAssistant, bridge_id: str, state: BridgeState) -> None:
    """Make a bridge's repairs agree with its state."""
    chains = [chain for chain in state.info.chains if chain.monitored] if state.info else []
    wanted = {
        f"{bridge_id}-{issue.subject.id}-{issue.key}": issue
        for chain in chains
        if chain.id in state.reports
        for issue in _issues(chain, state.reports[chain.id])
    }

    # An inactive issue is from before a restart, and remembers whether the user ignored it.
    # It must wait for the report that may revive it.
    heard_all = state.info is not None and all(chain.id in state.reports for chain in chains)
    for existing in _async_existing(hass, bridge_id):
        if existing.issue_id not in wanted and (existing.active or heard_all):
            ir.async_delete_issue(hass, DOMAIN, existing.issue_id)

    for issue_id, issue in wanted.items():
        ir.async_create_issue(
            hass,
            DOMAIN,
            issue_id,
            is_fixable=False,
            severity=ir.IssueSeverity.ERROR,
            translation_key=issue.key,
            translation_placeholders={
                "name": issue.subject.name,
                "escaped_name": escape(issue.subject.name),
                **issue.details,
            },
        )


@callback
def async_delete_issues(hass: HomeAssistant, bridge_id: str) -> None:
    """Delete all of a bridge's repairs."""
    for issue in _async_existing(hass, bridge_id):
        ir.async_delete_issue(hass, DOMAIN, issue.issue_id)
