"""Accounts, log-in and API tokens."""
