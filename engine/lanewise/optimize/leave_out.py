"""Looking at a plan without each of its upgrades in turn."""

from collections.abc import Iterator, Sequence

from lanewise.access.scorer import Table


def leave_each_out(table: Table, upgrades: Sequence[int]) -> Iterator[int]:
    """Yield each upgrade while the table holds all of the others, and end with none added.

    A table can only take back its latest additions. Halving needs n log n of them, not n * n.
    """
    if len(upgrades) <= 1:
        yield from upgrades
        return
    first, second = upgrades[: len(upgrades) // 2], upgrades[len(upgrades) // 2 :]
    for held, varied in ((second, first), (first, second)):
        for upgrade in held:
            table.add(upgrade)
        yield from leave_each_out(table, varied)
        table.undo(len(held))
