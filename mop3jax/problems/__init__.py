"""What is optimized: the built-in problems, and the wrappers of users' functions."""
