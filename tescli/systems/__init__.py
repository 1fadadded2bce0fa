"""Models that build arrays from a case, call a kernel and return a result."""
