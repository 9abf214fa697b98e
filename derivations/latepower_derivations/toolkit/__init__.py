"""What every proof uses. None of it is trusted: whatever it proposes goes through the checker."""
