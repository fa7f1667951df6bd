"""Plan how much blood to collect and how to route it to hospitals, at least cost and risk."""
