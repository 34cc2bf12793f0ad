"""Times as people read them."""


def clock(seconds: float) -> str:
    """HH:MM, and :SS unless that is 00. Hours count on past 24."""
    hours, rest = divmod(round(seconds), 3600)
    return f"{hours:02}:{rest // 60:02}:{rest % 60:02}".removesuffix(":00")
