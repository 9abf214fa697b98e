"""Writes the numeric code in `latepower/_generated` from the derivations."""
