"""Multi-objective optimization of yes/no decisions, on JAX."""
