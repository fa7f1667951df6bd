"""Daily orders from stock: a problem goes to a policy, whose orders are validated, projected or simulated."""
