"""The bundled panel."""

from panelur.datasets._pwt import load_pwt

__all__ = ["load_pwt"]
