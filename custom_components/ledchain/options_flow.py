"""Take back "nothing is connected here". Internal."""

from typing import Any

from homeassistant.config_entries import ConfigFlowResult, OptionsFlow

from .checklist import checklist, ticked
from .const import CONF_BRIDGE, CONF_UNCONNECTED
from .coordinator import async_get_coordinator
from .words import async_load_words


class LedchainOptionsFlow(OptionsFlow):
    """Lists the outputs that repairs have silenced."""

    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Keep silent only what stays ticked."""
        if user_input is not None:
            return self.async_create_entry(data={CONF_UNCONNECTED: ticked(user_input)})
        if not (unconnected := self.config_entry.options.get(CONF_UNCONNECTED)):
            return self.async_abort(reason="nothing_unconnected")

        # With its only entry disabled, the integration has never been set up.
        await async_load_words(self.hass)
        coordinator = async_get_coordinator(self.hass, self.config_entry.data[CONF_BRIDGE])
        info = coordinator.heard.info if coordinator else None
        return self.async_show_form(
            step_id="init", data_schema=checklist(self.hass, info, unconnected)
        )
