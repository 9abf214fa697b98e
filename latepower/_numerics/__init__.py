"""Number types, the noncentral t distribution and root finding. Nothing here knows of trials."""
