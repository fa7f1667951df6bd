"""Blood groups, shelves and expiry: tonight's orders, their check, and the rules of a day."""
