"""Admitting subjects, planning their trials, and keeping their roster."""
