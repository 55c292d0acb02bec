"""Roots that change link by link: growing one that fits, and repairing one that does not."""
