"""Seeds, budgets, growth, devices and checkpoints: one driver for all methods."""
