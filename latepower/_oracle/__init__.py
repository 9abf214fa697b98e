"""Test vectors, and a grader for other implementations."""
