"""What a person is shown of each command's table: studies, replays, differences, runs and regions."""
