"""Reading the configuration file (internal)."""
