"""Why a facility gets what it does, in words that can be read out. It rests on the stored run alone."""
