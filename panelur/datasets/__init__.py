"""The bundled panel."""
