"""The Red List's rules, as pure functions of arrays."""
