"""PanelData: reading, calendars and formulas."""

from panelur.data._panel import PanelData

__all__ = ["PanelData"]
