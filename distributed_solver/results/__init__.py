"""What a run gives back, and the Parquet store that keeps it."""
