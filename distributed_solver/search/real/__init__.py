"""The search for real days, whose cost is a sum over trucks. docs/search.md has the outline."""
