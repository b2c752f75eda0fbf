"""Exact results: the full master equation, and its series in a small rate."""
