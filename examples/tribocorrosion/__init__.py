"""Volume loss of aluminium alloys under wear and corrosion."""
