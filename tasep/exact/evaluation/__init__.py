"""A series at a value of the small rate, and how far it can be trusted there."""
