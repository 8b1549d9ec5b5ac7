"""Results for people: tables, the page and plans. Nothing here imports JAX."""
