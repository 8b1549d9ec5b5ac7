"""What a search returns, and how fronts are measured. Nothing here imports JAX."""
