"""Finds short schedules. The runner uses only `algorithms` and `chain`; docs/search.md has a map of the rest."""
