"""For one limit and one cell: the measurements that may decide it, or why there is none."""
