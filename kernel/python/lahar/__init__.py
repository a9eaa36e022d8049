"""Lahar: a Jupyter kernel for risk models. The kernel is TypeScript; this package starts it."""
