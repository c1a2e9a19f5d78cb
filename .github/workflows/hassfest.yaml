name: Hassfest

on:
  push:
    branches: [main]
  pull_request:
  # Its rules change with each Home Assistant release.
  schedule:
    - cron: "17 4 * * 1"

permissions:
  contents: read

jobs:
  hassfest:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
      - uses: home-assistant/actions/hassfest@master
