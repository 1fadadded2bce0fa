"""From a TOML file to a validated, frozen case in SI units and degrees Celsius."""
