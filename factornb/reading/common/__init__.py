"""What several stages need: ``cells``, ``numbers``, ``calendars``, FRED's ``transform_codes``."""
