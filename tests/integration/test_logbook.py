from custom_components.ledchain.logbook import async_describe_events

from .bridge import NICHE, TRICKY, chain


def lines(hass, events):
    describers = {}
    async_describe_events(hass, lambda _, event, describe: describers.update({event: describe}))
    return [describers[event.event_type](event) for event in events]


async def test_a_fault_is_a_line_of_its_light(hass, entry, bridge, events):
    await bridge.start(chain([NICHE]))
    await bridge.describe(chain([NICHE | {"name": TRICKY}]))
    await bridge.report(6, kind="short")
    await bridge.report()
    light = {"name": TRICKY, "entity_id": "light.niche"}
    assert lines(hass, events) == [
        light | {"message": "fails its test at chip 0, OUT6 (red): shorted"},
        light | {"message": "passes its test again at chip 0, OUT6 (red)"},
    ]


async def test_trouble_is_a_line_of_its_chain(hass, running, bridge, events):
    await bridge.report(link="broken", supply="suspect", failed_chips=[1])
    await bridge.report()
    assert [" ".join(line.values()) for line in lines(hass, events)] == [
        "Stairs main has trouble with the link to its chips",
        "Stairs main has a suspect LED supply",
        "Stairs main fails on every output of chip 1",
        "Stairs main has a working link to its chips again",
        "Stairs main has a working LED supply again",
        "Stairs main has chip 1 working again",
    ]
