"""Names that several modules share. Internal."""

import logging
from typing import Final

DOMAIN: Final = "ledchain"
LOGGER: Final = logging.getLogger(__package__)

CONF_BRIDGE: Final = "bridge"
EVENT_FAULT: Final = "ledchain_fault"
