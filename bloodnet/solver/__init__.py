"""The methods that find a plan, and the certificate that checks it. Start at `methods.solve`."""
