"""Compiled building blocks, each written for one seed. They know no problem by name."""
