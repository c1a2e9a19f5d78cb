# The demo's bridge. The harness adds `mqtt` and `state_dir`.
id: demo
name: Demo
chains:
  - chip: STP16DPS05
    chips: 2
    driver: simulated
    unused: [6-15, 22-31]
    lights:
      - {id: bottom_step, name: Bottom step, channel: 0, area: Stairs}
      - {id: middle_step, name: Middle step, channel: 1, area: Stairs}
      - {id: top_step, name: Top step, channel: 2, area: Stairs}
      - {id: landing, name: Landing, channels: [3, 4, 5], area: Stairs}
      - {id: worktop, name: Worktop, channels: 16-20, area: Kitchen}
      - {id: pantry, name: Pantry, channel: 21, area: Kitchen}
