"""The stress scenario measure of Regulation 2024/397, in plain loops."""

from fractions import Fraction
from math import sqrt
from statistics import mean, median


def returns_of(levels, first, relative=True):
    """`levels` is {business day: level}, and the period is the 250 days from `first`."""
    last, found = first + 249, []
    for day in [day for day in sorted(levels) if first <= day <= last][:-1]:
        later = [end for end in range(day + 1, last + 21) if end in levels]
        end = min(later, key=lambda end: (abs(Fraction(10, end - day) - 1), -end))
        move = levels[end] / levels[day] - 1 if relative else levels[end] - levels[day]
        found.append(move * sqrt(10 / (end - day)))
    return found


def uncertainty(count):
    return 0.95 + 1 / sqrt(count - 1.5)


def tail_mean(worst_first):
    size = len(worst_first) / 40
    return (sum(worst_first[: int(size)]) + size % 1 * worst_first[int(size)]) / size


def shocks_of(returns, factor=uncertainty):
    """The fall and the rise, each with its phi, or None with too few returns."""
    if len(returns) < 12:
        return None
    sides, middle = [], median(returns)
    for sign in (-1, 1):
        if len(returns) >= 200:
            moves = sorted((sign * x for x in returns), reverse=True)
            size = tail_mean(moves)
            sides.append((size * factor(len(returns)), tail_mean([x * x for x in moves]) / size**2))
        else:
            half = [x for x in returns if (x > middle) == (sign > 0)]
            centre = mean(half)
            deviation = sqrt(sum((x - centre) ** 2 for x in half) / (len(half) - 1.5))
            sides.append(((sign * centre + 3 * deviation) * factor(len(half)), 1.04))
    return sides


def measure_of(loss, sides):
    """SS and kappa, of a function from the signed shock to the loss."""
    (down, phi_down), (up, phi_up) = sides
    grid = [(0.8, -down, phi_down), (0.8, up, phi_up), (1, -down, phi_down), (1, up, phi_up)]
    multiple, shock, phi = max(grid, key=lambda point: loss(point[0] * point[1]))
    worst = loss(multiple * shock)
    if multiple == 0.8 or worst <= 0:
        return worst, 1
    bend = loss(0.8 * shock) - 2 * worst + loss(1.2 * shock)
    return worst, min(max(1 + 25 * (phi - 1) * bend / (2 * worst), 0.9), 5)
