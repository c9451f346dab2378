"""Maintenance logs: what their rows mean, and the signs that they mean something else."""
