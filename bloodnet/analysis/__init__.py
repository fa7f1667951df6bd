"""Questions about a network: what if, what breaks, where to invest, would it have worked."""
