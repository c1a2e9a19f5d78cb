"""One bridge, as a user of Home Assistant sees it."""

import json
import re

from harness.waiting import until

# It writes to the log, because that outlasts a restart.
AUTOMATION = {
    "alias": "Note each fault",
    "mode": "queued",
    "max": 100,
    "triggers": [{"trigger": "event", "event_type": "ledchain_fault"}],
    "actions": [
        {
            "action": "system_log.write",
            "data": {
                "logger": "automation_under_test",
                "level": "warning",
                "message": "Heard {{ trigger.event.data | to_json }}",
            },
        }
    ],
}


class Installation:
    def __init__(self, hass, bridge):
        self.hass = hass
        self.api = hass.api
        self.bridge = bridge
        self.id = bridge.config["id"]
        self.chain = bridge.config["chains"][0]

    def unique_id(self, light, part):
        return {
            "light": f"ledchain-{self.id}-{light}",
            "wiring": f"ledchain-{self.id}-{light}-wiring",
            "problem": f"{self.id}-{light}-problem",
        }[part]

    async def entity(self, light, part="light"):
        """Wait for an entity's registry entry."""

        async def registered():
            return (await self.api.entities()).get(self.unique_id(light, part))

        return await until(registered)

    async def expect(self, light, part, state, **attributes):
        """Wait for an entity to have a state and attributes."""
        entity_id = (await self.entity(light, part))["entity_id"]
        wanted, seen = {"state": state, **attributes}, None

        async def reached():
            nonlocal seen
            if now := (await self.api.states()).get(entity_id):
                seen = {"state": now["state"]} | {k: now["attributes"].get(k) for k in attributes}
            return seen == wanted

        try:
            await until(reached)
        except TimeoutError:
            assert seen == wanted, entity_id

    async def turn_on(self, light, brightness):
        entity_id = (await self.entity(light))["entity_id"]
        await self.api.call("light.turn_on", entity_id=entity_id, brightness=brightness)
        await self.expect(light, "light", "on", brightness=brightness)

    async def turn_off(self, light):
        await self.api.call("light.turn_off", entity_id=(await self.entity(light))["entity_id"])
        await self.expect(light, "light", "off")

    async def select_wiring(self, light, option):
        entity_id = (await self.entity(light, "wiring"))["entity_id"]
        await self.api.call("select.select_option", entity_id=entity_id, option=option)
        await self.expect(light, "wiring", option)

    async def expect_repairs(self, *names):
        """Wait until Home Assistant's repairs are about these lights or chains, and no more."""
        repairs = []

        def subjects():
            return sorted(
                (repair["translation_placeholders"] or {}).get("name", repair["issue_id"])
                for repair in repairs
            )

        async def reached():
            repairs[:] = await self.api.repairs()
            return subjects() == sorted(names)

        try:
            await until(reached)
        except TimeoutError:
            assert subjects() == sorted(names)
        return repairs

    async def events(self, count):
        """Wait until the automation has heard this many events, and return all that it has."""

        def heard():
            events = map(json.loads, re.findall(r"\] Heard (\{.*\})\n", self.hass.log))
            return [event for event in events if event["bridge"] == self.id]

        await until(lambda: len(heard()) >= count)
        return heard()

    async def changes(self, count):
        return [(event["type"], event["channel"]) for event in await self.events(count)]
