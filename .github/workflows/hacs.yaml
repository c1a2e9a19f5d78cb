name: HACS

on:
  push:
    branches: [main]
  pull_request:
  # It also checks the repository's settings, which change without a commit.
  schedule:
    - cron: "23 4 * * 1"

permissions: {}

jobs:
  hacs:
    runs-on: ubuntu-latest
    steps:
      - uses: hacs/action@main
        with:
          category: integration
