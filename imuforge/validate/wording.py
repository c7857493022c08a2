"""Numbers in words that do not contradict themselves."""


def apart(value: float, other: float, style: str = "f", digits: int = 0) -> tuple[str, str]:
    """Both with the fewest digits that tell them apart: 74.6% and 75%, never 75% and 75%."""
    digits = next((n for n in range(digits, digits + 5) if f"{value:.{n}{style}}" != f"{other:.{n}{style}}"), digits)
    short = f"{other:.{digits}{style}}".removesuffix("%")
    return f"{value:.{digits}{style}}", (short.rstrip("0").rstrip(".") if "." in short else short) + "%" * (
        style == "%"
    )


def small(value: float, digits: int = 0) -> str:
    """With more digits where fewer would make it nothing."""
    return apart(value, 0, "f", digits)[0]


def percent(share: float) -> str:
    """0% only for none, and 100% only for all."""
    return apart(share, round(share), "%")[0]
