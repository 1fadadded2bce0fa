"""Thermal energy storage in concrete and phase change materials."""
