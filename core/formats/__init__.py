"""Reading and writing files. No other part of the core opens one."""
