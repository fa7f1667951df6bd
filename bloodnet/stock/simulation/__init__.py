"""Days of a blood service, simulated unit by unit under any policy, and what they cost."""
