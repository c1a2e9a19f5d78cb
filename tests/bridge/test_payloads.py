import pytest

from ledchain.errors import PayloadError
from ledchain.lights.state import State
from ledchain.mqtt.payloads import read_command, read_scan_request


@pytest.mark.parametrize(
    ("payload", "on", "brightness"),
    [
        (b'{"state": "ON", "brightness": 128}', True, 128),
        (b'{"state": "on", "unknown": 1}', True, 40),
        (b'{"brightness": 0.2}', True, 1),
        (b'{"state": "ON", "brightness": 0}', False, 40),
        (b'{"state": "OFF"}', False, 40),
        (b"on\n", True, 40),
        (b"Off", False, 40),
        (b"toggle", True, 40),
    ],
)
def test_commands(payload, on, brightness):
    state = State(False, 40).after(read_command(payload))
    assert (state.on, state.brightness) == (on, brightness)


@pytest.mark.parametrize(
    "payload",
    [
        *(b"", b"{", b"[]", b"{}", b"NaN", b"\xff\xfe", b"[" * 4000, b" " * 5000 + b"ON"),
        *(b'{"state": "ON", "transition": %s}' % value for value in (b"-1", b"3601", b"1e999")),
        *(b'{"color": %s}' % value for value in (b"1", b'{"r": 1}', b'{"r": 1, "g": 1, "b": 256}')),
        *(b'{"effect": 3}', b'{"color_temp": 0}', b'{"flash": "short"}'),
        *(b'{"state": %s}' % value for value in (b"1", b"null", b'"dim"', b"[]")),
        *(b'{"brightness": %s}' % value for value in (b"NaN", b"-1", b"256", b"true", b'"9"')),
    ],
    ids=lambda payload: repr(payload[:24]),
)
def test_bad_commands(payload):
    with pytest.raises(PayloadError):
        read_command(payload)


@pytest.mark.parametrize("payload", [b"go", b'{"chain": []}', b'{"request": "\\ud800"}'])
def test_bad_scan_requests(payload):
    with pytest.raises(PayloadError):
        read_scan_request(payload)
