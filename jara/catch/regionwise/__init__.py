"""The fast engine for surveys of many regions, which it updates one by one."""
