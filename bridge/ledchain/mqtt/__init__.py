"""The bridge's side of the broker (internal)."""
