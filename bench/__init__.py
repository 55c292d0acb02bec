"""Speed and memory, measured as ratios to yardsticks in the same run. See `python -m bench -h`."""
