"""The moves. Each only writes wishes into the journal: a door, a start, a hold, or units at a dock."""
