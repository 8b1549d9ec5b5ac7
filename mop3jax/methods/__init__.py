"""One file for each algorithm, made of kernels."""
