"""Logs that are no plain table, each as a table for each of its topics."""
