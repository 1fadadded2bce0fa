"""Conduction in two dimensions."""
