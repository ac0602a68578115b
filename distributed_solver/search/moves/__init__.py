"""The moves. Each only writes wishes into the journal: a door, a priority, a hold, or units at a dock."""
