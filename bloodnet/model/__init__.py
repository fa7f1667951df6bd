"""The network, its curves and a plan for it. No I/O."""
