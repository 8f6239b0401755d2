"""Several rigs' records in one place: merge, sync and the web page."""

__all__: list[str] = []
