"""The lowest levels and dim colours, measured at the modelled outputs."""

import random
from array import array
from dataclasses import replace
from functools import partial
from itertools import pairwise

import pytest
from pytest import approx  # noqa: PT013

from benchmarks.dimming import gpio, pio
from benchmarks.levels import ORANGE, dim_colors, least_gains, levels, look, portions, worst
from ledchain.board.base import Dimming
from ledchain.errors import ConfigError
from ledchain.lights.budget import allow
from ledchain.lights.lanes import FULL
from ledchain.lights.outputs import forced
from ledchain.lights.state import State

from .rig import Rig


@pytest.fixture
def rig(tmp_path):
    return partial(Rig, tmp_path)


def test_on_pio_each_level_adds_light_and_dim_orange_keeps_its_green():
    with pio(64) as bench:
        low, high = least_gains(levels(bench))
        _, (share, given), _ = portions(bench, [look(State(True, 3, ORANGE), "rgb")])
    assert low >= 0.01
    assert high >= 0.008
    assert 0.5 <= given / share <= 2


@pytest.mark.parametrize("gamma", [0.1, 1, 2.8, 5])
def test_at_16_bits_levels_differ_with_any_gamma(rig, gamma):
    show = rig(chips=4, gamma=gamma)
    duty = levels(show.bench, gamma=gamma)
    assert all(low < high for low, high in pairwise(duty))
    assert duty[0] / show.full == approx(max(1 / 2047, 255**-gamma), rel=0.03)
    assert duty[-1] == show.full


@pytest.mark.parametrize("budget", [{}, {"r_ext": 976, "max_current": 0.5}], ids=str)
@pytest.mark.parametrize(("channels", "rate", "depth"), [(64, 250, 11), (1024, 400, 8)])
def test_on_gpio_dim_colours_keep_to_their_shares(channels, rate, depth, budget):
    with gpio(channels, refresh_rate=rate) as bench:
        assert bench.plan.depth <= depth
        excess, dark = worst(list(portions(bench, dim_colors((1, 12, 25), (2.2, 2.8)), **budget)))
    assert (excess <= 2, dark) == (True, 0)


def test_only_a_part_of_a_colour_is_rounded_to_darkness(rig):
    show = rig(lights=[{"rgb": "0-2"}, {"channels": [3, 4]}])
    codes = allow([0.1, 1e-9, 0, 0.1, 1e-9, 1e-9, *[0] * 10], show.chain, show.bench.plan).codes
    assert [bool(code) for code in codes[:7]] == [1, 0, 0, 1, 1, 1, 0]


@pytest.mark.parametrize("depth", [5, 8, 11, 16])
@pytest.mark.parametrize("budget", [{}, {"r_ext": 976}, {"r_ext": 976, "max_current": 40}], ids=str)
def test_whole_numbers_get_the_codes_that_fractions_get(rig, depth, budget):
    chain = replace(rig(lights=[{"rgb": "0-2"}], **budget).chain, unconnected=frozenset({4}))
    dice = random.Random(depth)
    for _ in range(300):
        dimming = Dimming(depth=depth, duty=0.9, may_hold=dice.random() < 0.5)
        kinds = dice.sample([0, 1, FULL - 1, FULL, dice.randrange(999), dice.randrange(FULL)], 3)
        levels = array("H", dice.choices(kinds[: dice.randint(1, 3)], k=16))
        fractions = [level / FULL for level in levels]
        overrides = dice.choice([{}, {3: True, 5: False}])
        whole = allow(forced(levels, overrides), chain, dimming)
        assert whole == allow(forced(fractions, overrides), chain, dimming), levels
        assert fractions == [level / FULL for level in levels]


def test_min_output_is_set_for_a_chain_and_for_a_light(rig):
    own = [{"channel": 1, "min_output": 0.02, "gamma": 1}, {"channel": 2, "min_output": 0}]
    show = rig(min_output="0.5%", lights=[*own, {"cct": [3, 4]}])
    for brightness, expected in ((1, [0.005, 0.02, 1 / 65535, 0.005]), (255, [1] * 4)):
        for light in range(4):
            show.send(light, brightness=brightness)
        *plain, warm, cold = show.after()[:5]
        assert [*plain, warm + cold] == approx(expected, rel=0.03)


@pytest.mark.parametrize("value", ["51%", -0.01, 5, "dim"])
def test_min_output_is_at_most_half(rig, value):
    with pytest.raises(ConfigError, match="expected 0 to 50%"):
        rig(min_output=value)


def test_a_reload_changes_min_output_also_during_a_fade(rig):
    show = rig()
    show.send(0, brightness=1)
    show.send(1, brightness=1, transition=2)
    show.after(1)
    show.reload(min_output="2%")
    assert show.after(2)[:2] == approx([0.02] * 2, rel=0.01)


def test_max_current_wins_over_min_output(rig):
    show = rig(min_output="10%", r_ext=976, max_current=4)
    for light in range(16):
        show.send(light, brightness=1)
    assert 3.8 < sum(show.after()) * show.full * 20 <= 4


@pytest.mark.parametrize("keys", [{}, {"min_output": "5%"}], ids=str)
def test_a_fade_runs_on_below_brightness_1_evenly_to_black(rig, keys):
    show = rig(**keys)
    show.send(0, brightness=1)
    show.send(0, state="OFF", transition=1)
    lights = show.film(1, 0.125)[0]
    seen = [(light / lights[0]) ** (1 / 2.2) for light in lights]
    assert seen == approx([step / 8 for step in range(8, -1, -1)], abs=0.1)
    assert lights[-2] > 0 == lights[-1]


def test_an_effect_runs_on_below_brightness_1(rig):
    show = rig(min_output="1%")
    show.send(0, brightness=1, effect="breathe")
    assert [show.after()[0], show.after(2)[0]] == approx([0.01, 0.01 * 0.2**2.2], rel=0.05)
