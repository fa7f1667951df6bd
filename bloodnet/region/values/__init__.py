"""What one cell means: text, numbers and dates as people write them."""
