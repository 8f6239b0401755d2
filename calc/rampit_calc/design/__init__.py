"""The method's design formulas. docs/reference/design.md gives each with its source."""

__all__: list[str] = []
