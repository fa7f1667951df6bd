T: dict[str, float] = {}
