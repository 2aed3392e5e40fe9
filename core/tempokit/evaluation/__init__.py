"""Accuracy, error classes and significance, against labels."""
