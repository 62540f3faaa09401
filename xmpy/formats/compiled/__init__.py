"""Compiled help with large files: scans of their regular lines, and the printing of text.

A scan has no rules of its own. It stops before whatever is unusual or wrong, and the format's
reader deals with that. Its text is UTF-8 and ends in a line feed, at which every loop stops.
"""
