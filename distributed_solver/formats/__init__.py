"""Files to and from instances and schedules."""
