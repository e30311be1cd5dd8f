"""Tests of one unit, alone or with the others as covariates."""
