"""What several stages need: cells, numbers, calendars, labels of periods, and FRED's codes."""
