"""Tests that allow for common factors."""
