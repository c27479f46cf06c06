"""The TOML files of `jara run`."""
