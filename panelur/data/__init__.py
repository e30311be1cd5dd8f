"""PanelData: reading, calendars and formulas."""
