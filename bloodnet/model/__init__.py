"""The network model: a network, its costs and demand distributions, and a plan for it. No I/O."""
