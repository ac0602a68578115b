"""How a plan holds up when trucks come late."""
