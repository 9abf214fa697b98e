"""From a pilot or an earlier trial to the inputs of a plan."""
