"""The tracks of a query, held as ids, so that a whole library costs eight bytes for each."""

from array import array
from collections.abc import Iterable, Iterator

from beets.dbcore import InvalidQueryError
from beets.dbcore.query import AndQuery, InQuery, InvalidQueryArgumentValueError, NumericQuery
from beets.dbcore.sort import FixedFieldSort, NullSort
from beets.library import Item, Library, parse_query_parts

AT_A_TIME = 100
BY_ID = FixedFieldSort("id")


class Tracks:
    def __init__(self, lib: Library, items: Iterable[Item]) -> None:
        self.lib = lib
        self.ids = array("q", (item.id for item in items if item.id is not None))

    def __len__(self) -> int:
        return len(self.ids)

    def __iter__(self) -> Iterator[Item]:
        """As the library has them now. One that was removed meanwhile is left out."""
        for start in range(0, len(self.ids), AT_A_TIME):
            ids = list(self.ids[start : start + AT_A_TIME])
            found = {item.id: item for item in self.lib.items(InQuery("id", ids), BY_ID)}
            yield from (found[number] for number in ids if number in found)


class Counted:
    """Passes the tracks on, so that counting them takes no second reading of the library."""

    def __init__(self, items: Iterable[Item]) -> None:
        self._items, self.count = items, 0

    def __iter__(self) -> Iterator[Item]:
        for item in self._items:
            self.count += 1
            yield item


def matching(lib: Library, words: list[str]) -> Iterator[Item]:
    """Each once and as it is by then, in the order of import unless the query asks for another."""
    try:
        query, sort = parse_query_parts(words, Item)
    except InvalidQueryArgumentValueError as error:
        raise InvalidQueryError(words, error) from None
    if not isinstance(sort, NullSort):
        yield from Tracks(lib, lib.items(words))
        return
    # beets loads all that a query matches at once, and everything for one that SQL cannot answer.
    in_sql = query.clause()[0] is not None
    for first, last in _id_ranges(lib):
        page = NumericQuery("items.id", f"{first}..{last}")
        items = lib.items(AndQuery([page, query]) if in_sql else page, BY_ID)
        yield from (item for item in items if in_sql or query.match(item))


def _id_ranges(lib: Library) -> Iterator[tuple[int, int]]:
    last = 0
    while True:
        with lib.transaction() as transaction:
            query = f"SELECT id FROM items WHERE id > ? ORDER BY id LIMIT {AT_A_TIME}"
            rows = transaction.query(query, (last,))
        if not rows:
            return
        last = rows[-1][0]
        yield rows[0][0], last
