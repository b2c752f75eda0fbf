"""Count the work of an exact method before starting it, and refuse what cannot finish."""
