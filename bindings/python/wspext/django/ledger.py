"""Reads the ledger's entries for a dump, and merges a dump's entries into the ledger."""
import collections
import json
from typing import Any, Iterable, Iterator, NamedTuple, Optional

from django.core.serializers.base import DeserializationError

from wspext.django.apps import entry_model
from wspext.django.sql import has_table, quoted, rows

Case = tuple[str, str]
Guard = dict[str, Any]


class Entry(NamedTuple):
    sequence: int
    workflow: Any
    case_id: Any
    step: Any
    user: Any
    state: Any
    on_behalf_of: Any
    at: Any
    facts: Any
    judged: Any
    source: Any

    @property
    def case(self) -> Case:
        """To wspext, 7 and '7' are one id."""
        return str(self.workflow), str(self.case_id)

    @property
    def table(self) -> Optional[str]:
        return None if self.source is None else str(self.source).lower()

    @property
    def act(self) -> tuple[Optional[str], ...]:
        """What is the same however and whenever the entry was made."""
        parts = (self.step, self.user, self.state, self.on_behalf_of, self.table)
        return tuple(None if part is None else str(part) for part in parts)


# The plus keeps Django from converting a value by its column's declared type.
SELECT = f"SELECT {', '.join('+' + quoted(name) for name in Entry._fields)} FROM main.wsp_ledger"
INSERT = (
    f"INSERT INTO main.wsp_ledger({', '.join(map(quoted, Entry._fields))}) "
    f"VALUES ({', '.join(['%s'] * len(Entry._fields))})"
)


def all_entries(connection: Any) -> Iterator[Entry]:
    with connection.cursor() as cursor:
        cursor.execute(f"{SELECT} ORDER BY sequence")
        yield from map(Entry._make, cursor)


def to_object(entry: Entry) -> Any:
    columns = entry._asdict()
    return entry_model()(sequence=columns.pop("sequence"), entry=json.dumps(columns))


def from_object(instance: Any) -> Entry:
    try:
        entry = Entry(sequence=int(instance.pk), **json.loads(instance.entry))
        if not all(value is None or isinstance(value, (int, float, str)) for value in entry):
            raise ValueError("each column must be a number, text or null")
    except (TypeError, ValueError) as error:
        raise DeserializationError(f"wspext.ledger(pk={instance.pk}) is no entry: {error}")
    return entry


def link_tables(model: Any) -> set[str]:
    """The tables of its many-to-many fields, whose rows a fixture holds inside its objects."""
    links = (field.remote_field.through._meta for field in model._meta.local_many_to_many)
    return {link.db_table.lower() for link in links if link.auto_created}


def read_guards(connection: Any) -> dict[str, Guard]:
    if not has_table(connection, "wsp_guards"):
        return {}
    own = '{"workflow_column": "workflow", "case": "case_id", "step": "step"}'
    found = rows(connection, "SELECT table_name, columns FROM main.wsp_guards")
    return {table.lower(): json.loads(columns or own) for table, columns in found}


def arrival_tables(guards: dict[str, Guard]) -> set[str]:
    """Those whose history is the ledger alone. An entry from one table may void an act from
    another, so such a case is dumped and loaded whole."""
    keys = ("state", "opened_by", "through", "undo")
    return {
        table
        for table, guard in guards.items()
        if not guard.get("step") or any(map(guard.get, keys))
    }


def cases_from(entries: Iterable[Entry], tables: set[str]) -> set[Case]:
    return {entry.case for entry in entries if entry.table in tables}


def cases_of(connection: Any, model: Any, guard: Guard, keys: set[Any]) -> set[Case]:
    """The cases of those rows of a guarded model."""
    options = model._meta
    constant = guard.get("workflow")
    names = (options.pk.column, guard["case"], guard.get("workflow_column") or guard["case"])
    table = quoted(guard.get("through") or options.db_table)
    stored = {str(options.pk.get_db_prep_value(key, connection)) for key in keys}
    sql = f"SELECT {', '.join('+' + quoted(str(name)) for name in names)} FROM main.{table}"
    return {
        (str(workflow if constant is None else constant), str(case))
        for key, case, workflow in rows(connection, sql)
        if str(key) in stored
    }


def with_entries(connection: Any, objects: Iterable[Any], imports: bool) -> Iterator[Any]:
    """The objects, and then the entries that came from their rows. Imported entries go with their
    case, or with `imports` in any event."""
    guards = read_guards(connection)
    keys: dict[Any, set[Any]] = collections.defaultdict(set)
    for instance in objects:
        model = instance._meta.concrete_model
        dumped = keys[model]
        if model._meta.db_table.lower() in guards:
            dumped.add(instance.pk)
        yield instance
    whole = {table for model in keys for table in link_tables(model)}
    # --pks and a manager that filters leave rows out, and their cases' entries must stay out too.
    some: dict[Optional[str], set[Case]] = {}
    for model, dumped in keys.items():
        table = model._meta.db_table.lower()
        if dumped and len(dumped) == model._base_manager.using(connection.alias).count():
            whole.add(table)
        elif dumped:
            some[table] = cases_of(connection, model, guards[table], dumped)

    def from_a_row(entry: Entry) -> bool:
        return entry.table in whole or entry.case in some.get(entry.table, ())

    cases = {entry.case for entry in all_entries(connection) if from_a_row(entry)}
    entire = cases & cases_from(all_entries(connection), arrival_tables(guards))
    for entry in all_entries(connection):
        imported = entry.source is None and (imports or entry.case in cases)
        if imported or entry.case in entire or from_a_row(entry):
            yield to_object(entry)


def for_tables(connection: Any, entries: list[Entry], tables: set[str]) -> list[Entry]:
    """Of a dump's entries, those that go with the rows of the tables that were loaded."""
    arrivals = arrival_tables(read_guards(connection))
    entire = cases_from(entries, tables) & cases_from(entries, arrivals)
    return [
        entry
        for entry in entries
        if entry.source is None or entry.table in tables or entry.case in entire
    ]


def pair_off(present: list[Entry], dumped: list[Entry]) -> list[tuple[Entry, Optional[Entry]]]:
    """Gives each dumped entry of a case its twin in the ledger, if it has one. An act may be done
    in several rounds, so the second in the dump goes with the second in the ledger."""
    twins: dict[Any, collections.deque[Entry]] = collections.defaultdict(collections.deque)
    for entry in present:
        twins[entry.act].append(entry)
    return [(entry, twins[entry.act].popleft() if twins[entry.act] else None) for entry in dumped]


def is_within(some: Iterable[Entry], history: Iterable[Entry]) -> bool:
    """Whether the history has those acts, in that order."""
    acts = (entry.act for entry in history)
    return all(entry.act in acts for entry in some)


def supersedes(dumped: list[Entry], present: list[Entry], guards: dict[str, Guard]) -> bool:
    """Whether the dump tells all that the ledger knows of a case that goes by arrival."""

    def is_inferred(entry: Entry) -> bool:
        """Resuming makes these up, for a case that is loaded in part or without its entries."""
        opens = entry.state == "done" and guards.get(entry.table or "", {}).get("opened_by")
        return not entry.judged and bool(opens or entry.state == "released")

    known = [entry for entry in present if not is_inferred(entry)]
    lacks = any(twin is None for _, twin in pair_off(dumped, known))
    # Rows that came without their entries were taken in by their keys, which is no true order.
    judged = [[entry for entry in entries if entry.judged] for entries in (known, dumped)]
    return not lacks and is_within(*judged)


def choose_history(
    dumped: list[Entry], present: list[Entry], guards: dict[str, Guard]
) -> list[Entry]:
    """Two histories are never spliced: an approval could land after the edit that voided it."""
    if supersedes(dumped, present, guards):
        return dumped
    if is_within(dumped, present):
        return present
    workflow, case = dumped[0].case
    raise DeserializationError(
        f"case '{case}' of workflow '{workflow}' has one history in the fixture and another in "
        "the database; flush the database or archive that case first"
    )


def merge(connection: Any, entries: Iterable[Entry]) -> None:
    """Adds the entries that the ledger lacks, while the guard is suspended. No act is lost."""
    dumped: dict[Case, list[Entry]] = collections.defaultdict(list)
    for entry in sorted(dict.fromkeys(entries), key=lambda entry: entry.sequence):
        dumped[entry.case].append(entry)
    present: dict[Case, list[Entry]] = collections.defaultdict(list)
    taken = set()
    for entry in all_entries(connection):
        taken.add(entry.sequence)
        if entry.case in dumped:
            present[entry.case].append(entry)

    numbered: list[Entry] = []
    appended: list[Entry] = []
    settled = []
    guards = read_guards(connection)
    arrivals = arrival_tables(guards)
    replaced: list[Entry] = []
    unpinned: list[Entry] = []
    for case, own in dumped.items():
        if present[case] and cases_from(own, arrivals):
            # A voided row that the load brings back must find its old entry, and not pass for new.
            unpinned += present[case]
            if choose_history(own, present[case], guards) is not own:
                continue
            replaced += present[case]
            taken -= {entry.sequence for entry in present.pop(case)}
        pairs = pair_off(present[case], own)
        new = [entry for entry, twin in pairs if twin is None]
        settled += [
            (entry.at, entry.facts, entry.judged, twin.sequence)
            for entry, twin in pairs
            if twin is not None and entry.judged and not twin.judged
        ]
        # A dump's numbers keep a case in order even if its tables are loaded one at a time. They
        # serve if they are free, and the ledger has the same ones for what it has of these tables.
        numbers, tables = {entry.sequence for entry in new}, {entry.table for entry in own}
        shared = {twin for entry, twin in pairs if twin and twin.sequence == entry.sequence}
        agrees = all(entry in shared for entry in present[case] if entry.table in tables)
        if agrees and len(numbers) == len(new) and taken.isdisjoint(numbers):
            taken |= numbers
            numbered += new
        else:
            appended += new
    with connection.cursor() as cursor:
        for table, column, gone in [
            ("wsp_ledger_rows", "entry", unpinned),
            ("wsp_ledger", "sequence", replaced),
        ]:
            if gone and has_table(connection, table):
                sql = f"DELETE FROM main.{table} WHERE {column} = %s"
                cursor.executemany(sql, [(entry.sequence,) for entry in gone])
        cursor.executemany(INSERT, numbered + [(None, *entry[1:]) for entry in appended])
        cursor.executemany(
            "UPDATE main.wsp_ledger SET at = %s, facts = %s, judged = %s WHERE sequence = %s",
            settled,
        )
