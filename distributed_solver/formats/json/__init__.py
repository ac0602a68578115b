"""Instances and sites as JSON."""
