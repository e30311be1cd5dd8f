"""Tests that leave the dependence between units unrestricted."""
