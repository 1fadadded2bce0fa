"""The public functions and classes, which `tescli` hands on."""
