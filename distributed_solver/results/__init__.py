"""What a run gives, the Parquet store that keeps it, and SQL over that store."""
