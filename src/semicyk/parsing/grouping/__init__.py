"""The binary rules as the CYK applies them: grouped by their children, and rewritten to be few."""
