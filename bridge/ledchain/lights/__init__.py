"""From commands to the output of each channel (internal)."""
