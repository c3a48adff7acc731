"""Fitting the floor's reports into one consistent history.

Reported times are never changed. Times that were only assumed or implied give way to them.
"""
