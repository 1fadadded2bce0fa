"""Tables, files, plots and reports."""
