"""Production plants in exact arithmetic. Nothing here imports JAX."""
