"""From the bits on SDO to a fault report (internal)."""
