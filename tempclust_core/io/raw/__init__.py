"""Bytes in and out: archives, encodings and safe writing."""
