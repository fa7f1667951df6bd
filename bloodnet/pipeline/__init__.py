"""One function a command: the only place where files, database, solver and analyses meet."""
