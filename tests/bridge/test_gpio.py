"""The gpio driver against a stand-in RPi.GPIO that is wired to the chip model."""

import itertools
import random
import sys
from contextlib import ExitStack
from unittest.mock import Mock, patch

import pytest

from harness.bench import gpio_bench
from ledchain.chips import CHIPS
from ledchain.config.model import ChainConfig, LightConfig
from ledchain.drivers.gpio import GpioDriver
from ledchain.errors import DriverError
from ledchain.faults.scanner import Scanner
from ledchain.hardware import Hardware, Pins
from ledchain.lights.budget import allow
from ledchain.lights.stage import Stage
from ledchain.lights.state import State
from ledchain.simulator.board import Board, FirstBit, Wire
from ledchain.simulator.leds import Wiring


@pytest.fixture
def open_bench():
    boards = []

    def open_bench(chips, chip="STP16DPS05", first_bit=FirstBit.AT_ONCE, **hardware):
        boards.append(Board(CHIPS[chip], chips, first_bit))
        return stack.enter_context(gpio_bench(Hardware(CHIPS[chip], chips, **hardware), boards[-1]))

    with ExitStack() as stack:
        yield open_bench
    assert all((board.violations, board.blind_resumes) == ([], 1) for board in boards)


def test_oe_is_high_before_any_other_pin_is_touched(open_bench):
    bench, _ = open_bench(1, pins=Pins(sdi=2, clk=3, sdo=4, le=27, oe=17))
    assert bench.header.claimed[0] == (17, 1)
    assert bench.board.meter.lit() == set()


@pytest.mark.parametrize("chip", CHIPS)
def test_every_level_lights_and_none_is_dimmer_than_the_one_below(open_bench, chip):
    bench, _ = open_bench(16, chip)
    lights = tuple(LightConfig(str(n), str(n), (n,)) for n in range(256))
    states = {str(n): State(n > 0, n) for n in range(256)}
    chain = ChainConfig("main", "Main", bench.hardware, lights, frozenset())
    stage = Stage(chain, states, now=0)
    stage.advance(0)
    duty = bench.duty(allow(stage.outputs, chain, bench.plan).codes)
    assert duty[0] == 0 < duty[1]
    assert duty == sorted(duty)
    assert duty[128] / duty[255] == pytest.approx((128 / 255) ** 2.2, rel=0.02)


def test_every_code_is_brighter_than_the_one_below(open_bench):
    bench, _ = open_bench(4)
    top = bench.plan.top_code
    duty = [value for n in range(0, top, 64) for value in bench.duty(range(n, n + 64))]
    assert all(low < high for low, high in itertools.pairwise(duty))


@pytest.mark.parametrize("chips", [1, 4, 16, 64, 128])
def test_dimming_one_light_changes_another_by_less_than_a_tenth(open_bench, chips):
    bench, _ = open_bench(chips)
    top, chance = bench.plan.top_code, random.Random(chips)
    busy = [chance.randrange(top) for _ in range(16 * chips - 2)]
    for code in (1, top // 3, top):
        duty = [bench.duty([code, 0, *others]) for others in ([], [1], [top], busy)]
        first = [each[0] for each in duty]
        assert 0 < max(first) < 1.1 * min(first)
        assert {each[1] for each in duty} == {0}


def test_oe_is_held_only_where_the_schedule_is_nearly_as_bright(open_bench):
    short, _ = open_bench(4)
    assert short.duty([short.plan.top_code])[0] == 1
    long, _ = open_bench(128)
    assert long.duty([long.plan.top_code])[0] == pytest.approx(long.plan.duty, abs=0.02)
    assert long.plan.duty < 0.9


def test_a_frame_takes_one_call_a_step_and_sleeps_through_long_planes(open_bench):
    bench, gpio = open_bench(4)
    calls = bench.header.calls
    bench.duty([5])
    assert bench.header.calls - calls == 1 + 3 * len(bench.plan.slots)
    assert gpio.slept > bench.period / 2


@pytest.mark.parametrize("first_bit", FirstBit)
async def test_it_scans(open_bench, first_bit):
    bench, _ = open_bench(3, first_bit=first_bit)
    bench.board.leds.wiring = {0: Wiring.OPEN, 21: Wiring.SHORT, 47: Wiring.OPEN}
    bench.duty([100, 200])
    scan = await Scanner(bench.run, 3, 48).scan(set(range(48)))
    assert (scan.failing, len(scan.healthy)) == ({0, 21, 47}, 45)


@pytest.mark.parametrize(
    ("complaint", "cure"),
    [
        ("No access to /dev/mem.  Try running as root!", "group `gpio`"),
        ("Cannot determine SOC peripheral base address", "Pi 5"),
        ("This module can only be run on a Raspberry Pi!", "driver: simulated"),
    ],
)
def test_rpi_gpios_complaints_get_their_cure(complaint, cure):
    gpio = Mock(**{"setup.side_effect": RuntimeError(complaint)})
    with patch.dict(sys.modules, {"RPi.GPIO": gpio}), pytest.raises(DriverError, match=cure):
        GpioDriver(Hardware(CHIPS["STP16DPS05"], 1))


def test_clock_speed_slows_the_clock(open_bench):
    bench, _ = open_bench(1, clock_speed=1e6)
    bench.board.trace = []
    assert bench.duty([0, 7])[:2] == [0, pytest.approx(7 / bench.plan.top_code, rel=0.1)]
    rises = [time for time, pin, level in bench.board.trace if pin is Wire.CLK and level]
    assert 1000 <= min(later - earlier for earlier, later in itertools.pairwise(rises)) < 1200


def test_its_load_is_the_time_that_it_does_not_sleep(open_bench):
    bench, gpio = open_bench(4)
    bench.duty([5])
    assert 0 <= bench.driver.load(bench.plan) - (1 - gpio.slept / bench.period) < 0.2
