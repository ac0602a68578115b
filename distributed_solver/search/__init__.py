"""Finds short schedules. The runner uses only `algorithms` and `chain`; docs/code.md has a map of the rest."""
