"""A batch: which runs there are (loading, plan), what a worker does with them (slices), and who gets which (queue)."""
