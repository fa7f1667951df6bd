"""What-ifs, studies (sweeps, outage scans, backtests and replays), and checks and diffs of stored runs."""
