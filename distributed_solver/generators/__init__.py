"""The recipes behind `generate`."""
