import json
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ledchain import electrical
from ledchain.chips import CHIPS
from ledchain.config.loader import load_config

SOUND = {
    "chip": "STP16DPS05", "chips": 1, "r_ext": 976, "led_supply": 4, "led_forward": 3.1,
    "vdd": 3.3, "package": "tssop24", "ambient": 25,
}  # fmt: skip
HOT = {"r_ext": 241, "led_supply": 5, "led_forward": 3}
"""80 mA across 2 V."""


@pytest.fixture(scope="module")
def design(tmp_path_factory):
    """Return a sound design with some keys changed, or with None left out."""
    path = tmp_path_factory.mktemp("design") / "config.yaml"

    def design(**keys):
        chain = {key: value for key, value in (SOUND | keys).items() if value is not None}
        path.write_text(json.dumps({"chains": [chain]}))
        return load_config(path).chains[0]

    return design


def results(chain):
    return {result.name: result for result in electrical.review(chain)}


def problems(chain):
    found = (result for result in electrical.review(chain) if result.problem)
    return {result.name: "error" if result.damaging else "warning" for result in found}


def test_the_figures_of_a_sound_design(design):
    chain = design(chips=2, unused="0-3")
    assert {name: result.value for name, result in results(chain).items()} == {
        "Output current": "20.0 mA",
        "GND pin, peak": "334 mA, chip 1",
        "Chain current, peak": "560 mA",
        "Chain current, average": "up to 560 mA",
        "LED supply": "4 V",
        "Dropout headroom": "0.74 V",
        "Output, LED healthy": "0.90 V",
        "Output, LED shorted": "4.00 V",
        "Dissipation": "0.34 W, chip 1",
        "Junction": "43 °C",
        "VDD": "3.3 V",
        "High level at the chips": "3.3 V",
        "High level at the Pi": "3.3 V",
    }
    assert electrical.warnings(chain) == []
    assert not any(result.needs for result in electrical.review(chain))


INPUTS, SDO = "High level at the chips", "High level at the Pi"
LIMITS = [
    ({"chip": "STP16DPP05", "r_ext": 497}, {}),
    ({"chip": "STP16DPP05", "r_ext": 470}, {"Output current": "warning"}),
    (
        {"chip": "STP16DPP05", "r_ext": 390, "unused": 0, "led_supply": 4.2},
        {"Output current": "error"},
    ),
    ({"r_ext": 4270}, {}),
    ({"r_ext": "4k7"}, {"Output current": "warning"}),
    ({"r_ext": 190, "unused": 0}, {}),
    ({"r_ext": 190, "max_current": 100}, {"GND pin, peak": "error"}),
    ({"r_ext": 188, "unused": "0-7"}, {"Output current": "error"}),
    ({"led_supply": 20, "led_forward": 18.6}, {}),
    ({"led_supply": 20.1, "led_forward": 18.6}, {"LED supply": "error"}),
    ({"led_supply": 24, "led_forward": None}, {"LED supply": "error"}),
    ({"led_supply": 3.26}, {}),
    ({"led_supply": 3.25}, {"Dropout headroom": "warning"}),
    ({"led_supply": 3.3, "chip": "STP16DPP05"}, {"Dropout headroom": "warning"}),
    ({"led_supply": 3.1, "r_ext": None}, {"Dropout headroom": "warning"}),
    ({"led_supply": 5.3}, {}),
    ({"led_supply": 5.31}, {"Output, LED healthy": "warning"}),
    ({"led_supply": 5.4, "chip": "STP16DPP05"}, {}),
    ({"led_supply": 6, "monitor": False}, {}),
    ({"led_supply": 6, "pins": {"sdo": "none"}}, {}),
    ({"led_supply": 2.4, "led_forward": 1.9}, {}),
    ({"led_supply": 2.3, "led_forward": 1.9}, {"Output, LED shorted": "warning"}),
    ({"led_supply": 2.3, "led_forward": None}, {"Output, LED shorted": "warning"}),
    ({"led_supply": 2.3, "led_forward": 1.9, "monitor": False}, {}),
    (
        {"led_supply": 2.5, "led_forward": 1.9, "chip": "STP16DPP05"},
        {"Output, LED shorted": "warning"},
    ),
    ({"led_supply": 12, "led_forward": 11.4}, {}),
    ({"led_supply": 12, "led_forward": 11.5}, {"Output, LED shorted": "warning"}),
    (HOT, {"Junction": "warning"}),
    (HOT | {"ambient": 30}, {"Junction": "error"}),
    (HOT | {"ambient": 30, "max_current": 800}, {}),
    (HOT | {"ambient": 30, "unused": "0-7"}, {}),
    (HOT | {"ambient": 60, "package": "htssop24"}, {"Junction": "warning"}),
    (HOT | {"ambient": 60, "package": None, "chip": "STAP16DPS05"}, {"Junction": "error"}),
    (HOT | {"ambient": None, "package": None}, {}),
    (
        HOT | {"ambient": None, "package": None, "led_supply": 8, "monitor": False},
        {"Junction": "error"},
    ),
    ({"vdd": 3.25}, {}),
    ({"vdd": 3}, {INPUTS: "error"}),
    ({"vdd": 2.5, "level_shifter": "both"}, {"VDD": "warning"}),
    ({"vdd": 4.5}, {SDO: "error"}),
    ({"vdd": 5}, {INPUTS: "warning", SDO: "error"}),
    ({"vdd": 5, "pins": {"sdo": "none"}}, {INPUTS: "warning"}),
    ({"vdd": 5, "level_shifter": "sdo"}, {INPUTS: "warning"}),
    ({"vdd": 5, "level_shifter": "inputs"}, {SDO: "error"}),
    ({"vdd": 5, "level_shifter": "both"}, {}),
    ({"vdd": 7, "level_shifter": "both"}, {"VDD": "warning"}),
    ({"vdd": 7.1, "level_shifter": "both"}, {"VDD": "error"}),
    ({"led_supply": 3, "unused": "0-15"}, {}),
]


@pytest.mark.parametrize(("keys", "expected"), LIMITS, ids=[str(row[0]) for row in LIMITS])
def test_each_side_of_each_limit(design, keys, expected):
    chain = design(**keys)
    assert problems(chain) == expected
    assert len(electrical.warnings(chain)) == len(expected)


@pytest.mark.parametrize("key", ["r_ext", "led_supply", "led_forward", "vdd", "package", "ambient"])
def test_a_missing_key_is_named_and_is_no_problem(design, key):
    chain = design(**{key: None})
    assert {need for result in electrical.review(chain) for need in result.needs} == {key}
    assert electrical.warnings(chain) == []


def test_voltages_that_are_known_for_some_lights_are_checked_for_those(design):
    chain = design(led_forward=None, lights=[{"channels": "2-3", "led_forward": [3.1, 3.9]}])
    headroom = results(chain)["Dropout headroom"]
    assert (headroom.value, headroom.needs) == ("-0.06 V", ("led_forward",))
    assert "for channel 3:" in headroom.problem


def test_leds_that_would_read_as_shorted_are_not_monitored(design):
    chain = design(led_supply=5.3, lights=[{"channels": "4-6", "led_forward": [2.0, 3.0, 3.1]}])
    assert electrical.monitored_channels(chain) == set(range(16)) - {4, 5}
    [warning] = electrical.warnings(chain)
    assert "channels 4-5 are not monitored" in warning
    assert "Lower the LED supply to 4.2 V" in warning


def test_no_lower_supply_is_advised_that_would_starve_a_string(design):
    chain = design(led_supply=7, led_forward=6.2, lights=[{"channel": 0, "led_forward": 2}])
    [warning] = electrical.warnings(chain)
    assert "Lower" not in warning
    assert "resistor" in warning


def test_no_supply_is_advised_that_the_outputs_cannot_take(design):
    assert "Shorten" in results(design(led_supply=20, led_forward=19.9))["Dropout headroom"].problem


def test_white_balance_and_tunable_white_lower_the_average_but_not_the_peak(design):
    lights = [{"cct": [0, 1]}, {"rgb": "2-4", "white_balance": [1, 0.5, 0.5]}]
    found = results(design(lights=lights, unused="5-15", led_supply=5.1))
    assert found["Chain current, peak"].value == "100 mA"
    assert found["Chain current, average"].value == "up to 60 mA"
    assert found["Dissipation"].value == "0.17 W, chip 0"


def test_the_whole_budget_can_go_to_the_hottest_outputs_of_one_chip(design):
    lights = [{"channels": "20-24", "led_forward": 2}]
    chain = design(chips=4, max_current=100, lights=lights)
    found = results(chain)
    assert found["Dissipation"].value == "0.25 W, chip 1"
    assert found["Chain current, average"].value == "up to 100 mA"
    assert "1280 mA" in found["Chain current, peak"].note
    assert electrical.scan_group_size(chain) == 5


CURES = {
    "r_ext": r"Use (\d+) ohms",
    "led_supply": r"the LED supply to ([\d.]+) V",
    "max_current": r"`max_current` to (\d+)",
    "level_shifter": r"`level_shifter: (\w+)`",
}


@given(
    chip=st.sampled_from(list(CHIPS)),
    r_ext=st.integers(100, 1000) | st.integers(100, 100_000),
    supply=st.integers(150, 600) | st.integers(150, 2500),
    forwards=st.lists(st.integers(170, 360) | st.integers(170, 2100), min_size=2, max_size=2),
    vdd=st.sampled_from([3, 3.3, 5]),
    shifter=st.sampled_from(["none", "inputs", "sdo"]),
)
def test_each_cure_cures(design, chip, r_ext, supply, forwards, vdd, shifter):
    keys = {"chip": chip, "package": "htssop24", "r_ext": r_ext, "led_supply": supply / 100}
    keys |= {"vdd": vdd, "level_shifter": shifter, "led_forward": forwards[0] / 100}
    keys["lights"] = [{"channel": 0, "led_forward": forwards[1] / 100}]
    for name, result in results(design(**keys)).items():
        for key, pattern in CURES.items():
            if cure := re.search(pattern, result.problem or ""):
                assert name not in problems(design(**keys | {key: cure[1]})), result.problem
