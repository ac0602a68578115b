"""Rows and cells, from and to CSV files and workbooks. Nothing here knows what a truck is."""
