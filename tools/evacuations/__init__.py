"""Seeded random evacuations, in which nobody who can leave may be left."""
