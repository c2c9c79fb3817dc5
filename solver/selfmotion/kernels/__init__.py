"""The compiled inner loops. Each works on eight postures at once: see `lanes`."""
