"""Sets what the paper prints against what is derived. Every verdict is computed on each run."""
