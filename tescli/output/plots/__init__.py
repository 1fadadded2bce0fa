"""Plots, drawn from a results folder."""
