"""Schedules, noise models and memory experiments."""
