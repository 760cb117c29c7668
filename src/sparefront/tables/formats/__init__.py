"""Text files, workbooks and Parquet as sheets of cells."""
