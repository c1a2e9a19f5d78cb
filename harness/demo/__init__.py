"""The demo: a simulated chain in a real Home Assistant. `scripts/demo` runs it."""
