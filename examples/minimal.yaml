# Two chips on the default pins, and a broker on this machine. Each of the 32 channels is a light.
chains:
  - chip: STP16DPS05
    chips: 2
