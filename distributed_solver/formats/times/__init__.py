"""The one place where typed times are resolved."""
