"""What is shared: cells, numbers, calendars, labels of periods, FRED's codes, the first note."""
