"""Tables of edges, windows, populations and shelters, and of plans: CSV, TSV and XLSX."""
