"""Collects what is wrong with a file, so that one message lists all of it."""

from mop3jax.errors import InputError

MOST_LISTED = 200
MOST_COLLECTED = 10_000
LONGEST_QUOTE = 60


def printable(text: object) -> str:
    """Text that cannot steer a terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(text))


def quoted(text: object) -> str:
    """A user's text, fit for a message."""
    whole = str(text)
    return f'"{printable(whole[:LONGEST_QUOTE])}{"..." if len(whole) > LONGEST_QUOTE else ""}"'


def counted(count: int, one: str, many: str | None = None) -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


class Faults:
    """The faults of the file `where`, each with its place in the file and its cause."""

    def __init__(self, where: str) -> None:
        self.where = where
        self._found: dict[str, tuple[int, ...]] = {}

    def __bool__(self) -> bool:
        return bool(self._found)

    def add(self, place: str, cause: str, position: tuple[int, ...] = ()) -> None:
        """Faults are listed by `position`, and then as they were added."""
        location = f"{self.where}, {place}" if place else self.where
        self._found[f"{location}: {cause}"] = position
        if len(self._found) >= MOST_COLLECTED:
            self.raise_any()

    def raise_any(self) -> None:
        lines = sorted(self._found, key=self._found.__getitem__)
        if len(lines) == 1:
            raise InputError(lines[0])
        if lines:
            at_least = "at least " if len(lines) >= MOST_COLLECTED else ""
            heading = f"{self.where} has {at_least}{len(lines):,} faults"
            if len(lines) > MOST_LISTED:
                heading += f", of which these are the first {MOST_LISTED}"
            raise InputError("\n  ".join([f"{heading}:", *lines[:MOST_LISTED]]))
