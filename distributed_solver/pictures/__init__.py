"""Charts of one schedule and reports on a batch."""
