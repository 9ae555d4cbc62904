"""Tables from text, workbooks and Parquet, with no knowledge of what their columns mean."""
