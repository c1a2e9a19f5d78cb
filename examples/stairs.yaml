id: stairs
name: Stairs
mqtt:
  host: homeassistant.local
  username: ledchain
  password: !secret mqtt # from secrets.yaml beside this file
scan:
  interval: 5min
  full_at: "12:00"
chains:
  - chip: STP16DPS05
    chips: 2
    r_ext: 976 # 20 mA
    led_supply: 4.0
    led_forward: 3.1
    max_current: 600
    unused: [15, 30-31]
    lights:
      - {name: Bottom step, channel: 0, area: Hall}
      - {name: Landing, channels: [1, 2, 3]}
