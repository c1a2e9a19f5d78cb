"""A chain's stream, fed with datagrams on a clock of its own."""

import yaml

from ledchain.config.loader import load_config
from ledchain.lights.lanes import FULL
from ledchain.streams.packets import Query
from ledchain.streams.protocols import read
from ledchain.streams.stream import Stream

PROTOCOLS = ("sacn", "artnet", "ddp")


def load(folder, *chains):
    chains = [{"chip": "STP16DPS05", "chips": 1, "driver": "simulated"} | each for each in chains]
    (folder / "config.yaml").write_text(yaml.safe_dump({"id": "hall", "chains": chains}))
    return load_config(folder / "config.yaml").chains


class Rig:
    def __init__(self, folder, protocol, chips=1, **keys):
        [self.chain] = load(folder, {"chips": chips, "stream": {"protocol": protocol, **keys}})
        self.stream = Stream(self.chain)
        self.now = 0
        self.log = []

    @property
    def levels(self):
        mix, top = self.stream.mix, (1 << self.stream.config.bits) - 1
        full = FULL if self.stream.config.gamma == 1 else 1
        return mix and [round(output / full * top) for output in mix.outputs]

    def send(self, *datagrams, sender="10.0.0.1", wait=0.01):
        for datagram in datagrams:
            for packet in read(self.stream.config.protocol, datagram, sender):
                if not isinstance(packet, Query):
                    self.stream.receive(packet, sender, self.now)
        return self.after(wait)

    def after(self, seconds):
        end = self.now + seconds
        while self.stream.deadline <= end:
            self.now = self.stream.deadline + 1e-9
            self.log += self.stream.advance(self.now)
        self.now = end
        return self.levels
