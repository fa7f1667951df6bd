"""bloodnet's own policy. Start with plan.py, which lists the stages."""
