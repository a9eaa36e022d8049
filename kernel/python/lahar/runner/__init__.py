"""Runs users' Python for the kernel. It needs only the standard library, so any interpreter can load it."""
