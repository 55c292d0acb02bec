"""Roots with parallel links or directions, as array work around the backends' steps."""
