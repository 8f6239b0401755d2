"""The works journal in each of its forms."""
