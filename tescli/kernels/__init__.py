"""Compiled solvers: arrays in, arrays out."""
