import re
from pathlib import Path

import pytest
from homeassistant.helpers import area_registry as ar
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.trigger import async_get_all_descriptions
from homeassistant.setup import async_setup_component
from homeassistant.util.yaml import parse_yaml
from pytest_homeassistant_custom_component.common import async_mock_service

from .bridge import MAIN, STEPS, Bridge, chain, light
from .home import FAULT_EVENT, add_entry, device, down, finish_starting, light_device


async def automate(hass, **triggers):
    """Make an automation of each trigger, and return the names that each has heard of."""
    heard = {name: [] for name in triggers}

    async def note(call):
        heard[call.data["automation"]].append(call.data["name"])

    hass.services.async_register("test", "note", note)
    automations = [
        {
            "mode": "queued",
            "triggers": {"trigger": "ledchain.fault_raised"} | trigger,
            "actions": {
                "action": "test.note",
                "data": {"automation": name, "name": "{{ trigger.event.data.name }}"},
            },
        }
        for name, trigger in triggers.items()
    ]
    assert await async_setup_component(hass, "automation", {"automation": automations})
    return heard


async def test_raised_and_cleared_are_told_apart(hass, running, bridge):
    heard = await automate(hass, raised={}, cleared={"trigger": "ledchain.fault_cleared"})
    await bridge.report(21, 1)
    await bridge.report(21)
    assert heard == {"raised": ["Step 6", "Landing"], "cleared": ["Landing"]}


async def test_a_trigger_hears_what_was_chosen(hass, entry, broker, bridge):
    await bridge.start(MAIN | {"sequences": [STEPS]}, chain([light("Gate", 0, chain="out")], "out"))
    other = Bridge(broker, "cellar")
    other_entry = await add_entry(hass, "cellar")
    await other.start(chain([light("Cellar", 21)], name="Cellar main"))
    main, landing = device(hass, "ledchain", "stairs-main"), light_device(hass, "main_1")
    hall, cupboard = (ar.async_get(hass).async_create(name) for name in ("Hall", "Cupboard"))

    heard = await automate(
        hass,
        everything={"target": {}, "options": {}},
        bridge={"options": {"config_entry_id": entry.entry_id}},
        light={"target": {"entity_id": "light.step_6"}},
        device={"target": {"device_id": landing.id}},
        sequence={"target": {"entity_id": "light.steps"}},
        chain={"target": {"device_id": main.id}},
        chains_event={"target": {"entity_id": FAULT_EVENT}},
        area={"target": {"area_id": hall.id}},
        chains_area={"target": {"area_id": cupboard.id}},
        both={
            "target": {"entity_id": ["light.step_6", "light.cellar"]},
            "options": {"config_entry_id": other_entry.entry_id},
        },
    )
    dr.async_get(hass).async_update_device(landing.id, area_id=hall.id)
    dr.async_get(hass).async_update_device(main.id, area_id=cupboard.id)
    await bridge.report(21, 1, link="broken")
    await bridge.report(0, chain_id="out")
    await other.report(21)

    assert heard == {
        "everything": ["Stairs main", "Step 6", "Landing", "Gate", "Cellar"],
        "bridge": ["Stairs main", "Step 6", "Landing", "Gate"],
        "light": ["Step 6"],
        "device": ["Landing"],
        "sequence": ["Step 6"],
        "chain": ["Stairs main", "Step 6", "Landing"],
        "chains_event": ["Stairs main", "Step 6", "Landing"],
        "area": ["Landing"],
        "chains_area": ["Stairs main"],
        "both": ["Cellar"],
    }


async def test_a_trigger_hears_of_a_fault_from_while_down(hass, entry, running, broker, bridge):
    heard = await automate(hass, step={"target": {"entity_id": "light.step_6"}})
    async with down(hass, broker, entry):
        await bridge.report(21)
    await finish_starting(hass)
    assert heard == {"step": ["Step 6"]}


@pytest.mark.parametrize("name", ["ledchain.fault_raised", "ledchain.fault_cleared"])
async def test_the_editor_is_told_of_the_trigger(hass, entry, name):
    description = (await async_get_all_descriptions(hass))[name]
    assert {"integration": "mqtt", "domain": ["light"]} in description["target"]["entity"]
    assert set(description["fields"]) == {"config_entry_id"}


async def test_the_documented_automations_work(hass, entry, running, bridge):
    page = Path(__file__).parents[2] / "docs" / "home-assistant-automations.md"
    text = page.read_text(encoding="utf-8").replace("ENTRY_ID", entry.entry_id)
    report, check = map(parse_yaml, re.findall("```yaml\n(alias.*?)```", text, re.DOTALL))
    assert await async_setup_component(hass, "automation", {"automation": [report]})
    calls = async_mock_service(hass, "notify", "send_message")
    await bridge.report(21, 1, kind="open")
    assert [call.data["message"] for call in calls] == ["Step 6: open", "Landing: open"]

    assert await async_setup_component(hass, "script", {"script": {"check": check}})
    run = hass.async_create_background_task(
        hass.services.async_call("script", "check", blocking=True), "check"
    )
    await bridge.answer(21, 1, kind="open")
    await run
    assert calls[-1].data["message"] == "Faulty: Landing, Step 6"
