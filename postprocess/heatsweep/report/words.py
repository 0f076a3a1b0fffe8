"""Numbers and lists as a sentence has them."""

import math
from collections.abc import Iterable

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def power_of_ten(exponent: int) -> str:
    return "10" + str(exponent).translate(_SUPERSCRIPTS)


def number(value: float, digits: int = 3) -> str:
    """0.0123, 1500, 2.5×10⁻¹⁴, or a dash for NaN."""
    if math.isnan(value):
        return "–"
    if math.isinf(value):
        return "∞"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    if -4 <= int(exponent) < 5:
        return f"{float(f'{mantissa}e{exponent}'):.{max(digits, 5)}g}".replace("-", "−")
    power = power_of_ten(int(exponent))
    return power if float(mantissa) == 1 else f"{float(mantissa):g}×{power}".replace("-", "−")


def estimate(value: float, error: float) -> str:
    """7.87 ± 0.06: the value, to the place of the error's second digit."""
    if not (math.isfinite(value) and 0 < error < math.inf):
        return number(value)
    places = 1 - math.floor(math.log10(error))
    if not -2 <= places <= 6:
        exponent = math.floor(math.log10(max(abs(value), error)))
        if exponent + places > 6:
            return f"{number(value, 7)} ± {number(error, 2)}"
        unit = 10.0**exponent
        return f"({estimate(value / unit, error / unit)})×{power_of_ten(exponent)}"
    places = max(places, 0)
    return f"{round(value, places) + 0.0:.{places}f} ± {error:.{places}f}".replace("-", "−")


def fixed(value: float) -> str:
    """Two decimals, and no sign on a zero."""
    return f"{round(value, 2) + 0.0:.2f}".replace("-", "−")


def count(amount: float, noun: str) -> str:
    """1 path, 4,096 paths."""
    return f"{int(amount):,} {noun}{'' if amount == 1 else 's'}"


def listing(items: Iterable[str]) -> str:
    """a, b and c."""
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def names(items: Iterable[str]) -> str:
    """A listing of names, each marked as code."""
    return listing(f"`{item}`" for item in items)


def symbol(axis: str) -> str:
    return "ωc" if axis == "omega_c" else axis


def setting(axis: str, value: float) -> str:
    """d = 5, white noise."""
    return "white noise" if math.isinf(value) else f"{symbol(axis)} = {number(value)}"
