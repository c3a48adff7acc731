"""Real time, working hours, and the calendars between them."""
