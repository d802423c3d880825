"""Stage 3, for formats that declare their structure: each lists its `Links` as they stand."""
