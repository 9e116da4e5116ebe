"""The inventory rows of a reduced model: only those that its choices could break."""

from typing import NamedTuple

import numpy as np

from railhorizon.solver.arrays import Floats, Matrix, beside, entries, ranges
from railhorizon.solver.model.ledger import Ledger


class InventoryRows(NamedTuple):
    rows: Matrix  # after the given variables come two for each night's row: units too many, and too few
    least: Floats
    most: Floats
    settled_off_balances: float  # of the inventories that no choice touches


def inventory_rows(book: Ledger, changes: Matrix, upper: Floats, needed: Floats) -> InventoryRows:
    """`changes` is variable x cell, and `needed` is what the variables must add up to by each cell."""
    types = book.floor.shape[1]
    # Cells in the order of station, type and slot, so that each inventory is one stretch.
    place = (book.slot_station[:, None] * types + np.arange(types)).ravel()
    order = np.argsort(place, kind="stable")
    by_cell = changes.T.tocsr()[order]
    is_last = np.append(np.diff(place[order]) > 0, True)
    is_first = np.roll(is_last, 1)
    first = np.maximum.accumulate(np.where(is_first, np.arange(len(order)), 0))

    # From one change to the next the level is the same, so only the highest floor counts.
    cells = np.flatnonzero((np.diff(by_cell.indptr) > 0) | is_first | is_last)
    floor = np.maximum.reduceat(needed[order], cells)
    lowest = np.cumsum(by_cell.minimum(0) @ upper)
    lowest = (lowest - np.append(0, lowest)[first])[cells]
    # If the next change can only take units, and has no lower floor, its row covers this one.
    following = np.minimum(np.arange(len(cells)) + 1, len(cells) - 1)
    gives = by_cell.maximum(0) @ upper > 0
    covered = ~(is_last | gives)[cells[following]] & (floor[following] >= floor)
    begin, end = by_cell.indptr[first[cells]], by_cell.indptr[cells + 1]
    shortages = np.flatnonzero(~is_last[cells] & (lowest < floor) & ~covered)
    nights = np.flatnonzero(is_last[cells] & (end > begin) & (book.balance_weight > 0))

    kept = np.concatenate((shortages, nights))
    sizes = (end - begin)[kept]
    terms, row = ranges(begin[kept], sizes), np.arange(len(kept))
    rows = entries(by_cell.data[terms], np.repeat(row, sizes), by_cell.indices[terms], (len(kept), len(upper)))
    rows.eliminate_zeros()
    signs = np.tile([-1.0, 1.0], len(nights))
    balances = entries(signs, np.repeat(row[len(shortages) :], 2), np.arange(len(signs)), (len(kept), len(signs)))
    return InventoryRows(
        beside(rows, balances),
        least=floor[kept],
        most=np.where(row < len(shortages), np.inf, floor[kept]),
        settled_off_balances=float(np.abs(floor[is_last[cells] & (end == begin)]).sum()),
    )
