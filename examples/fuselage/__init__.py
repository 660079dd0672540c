"""Stress in a composite fuselage section under shape control."""
