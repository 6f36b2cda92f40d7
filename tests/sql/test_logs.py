"""Event logs into the ledger. Python's xml.etree, csv and datetime are the independent readers."""
import csv
import datetime
import gzip
import io
import json
import random
import unittest
from xml.etree import ElementTree

from support import LOGS, DatabaseTest, FilesTest, insert

HEADER = "case,activity,resource,timestamp\n"
SMALL = HEADER + "1,a,ann,2027-03-04\n1,b,bob,2027-03-05\n2,a,bob,2027-03-06\n"
KEYS = ("concept:name", "org:resource", "time:timestamp", "lifecycle:transition")
needs_logs = unittest.skipUnless(LOGS.is_dir(), f"there are no event logs in {LOGS}")


def attribute(key, value, kind="string"):
    return f'<{kind} key="{key}" value="{value}"/>'


def event(*values, inside=""):
    own = "".join(attribute(key, value) for key, value in zip(KEYS, values) if value)
    return f"<event>{inside}{own}</event>\n"


def trace(name, *parts):
    return f"<trace>{attribute('concept:name', name)}\n{''.join(parts)}</trace>\n"


def xes(*parts):
    return f"<log>\n{''.join(parts)}</log>\n"


def moment(text):
    return datetime.datetime.fromisoformat(text)


def in_order(events):
    """From (case, step, user, time) as in the file, to each case's acts."""
    cases = {}
    for case, step, user, time in sorted(events, key=lambda one: moment(one[3])):
        cases.setdefault(str(case), []).append((step, user, moment(time)))
    return cases


def read_xes(content):
    for case in ElementTree.fromstring(content).findall("{*}trace"):
        name = next(one.get("value") for one in case if one.get("key") == "concept:name")
        for element in case.findall("{*}event"):
            own = {one.get("key"): one.get("value") for one in element}
            if own.get(KEYS[3], "complete").lower() == "complete":
                yield (name, *(own.get(key) for key in KEYS[:3]))


class LogTest(DatabaseTest):
    def load(self, content, workflow="w", **options):
        return self.value("SELECT wsp_import(?, ?, ?)", workflow, content, options)

    def refused(self, words, content, workflow="w", **options):
        before = self.dump()
        self.fails(words, "SELECT wsp_import(?, ?, ?)", workflow, content, options)
        self.assertEqual(self.dump(), before)

    def acts(self, columns="case_id, step, user", workflow="w"):
        sql = f"SELECT {columns} FROM wsp_ledger WHERE workflow = ? ORDER BY sequence"
        return self.rows(sql, workflow)

    def column(self, name, workflow="w"):
        return [cell for cell, in self.acts(name, workflow)]

    def cases(self, workflow="w"):
        cases = {}
        for case, step, user, time in self.acts("case_id, step, user, at", workflow):
            cases.setdefault(str(case), []).append((step, user, moment(time)))
        return cases

    def export(self, workflow="w"):
        return self.value("SELECT wsp_export(?, 'json')", workflow)


@needs_logs
class RealLogTest(LogTest):
    def test_xes_is_read_as_python_reads_it(self):
        for name, count in ("receipt", 8577), ("helpdesk", 21348):
            packed = (LOGS / f"{name}.xes.gz").read_bytes()
            insert(self.db, "wsp_users", [("test",), ("TEST",)])
            self.load(packed, name, memory_mb=12)
            self.assertEqual(len(self.acts(workflow=name)), count)
            self.assertEqual(self.cases(name), in_order(read_xes(gzip.decompress(packed))))

    def test_a_sheet_is_read_as_python_reads_it(self):
        packed = (LOGS / "purchasing.csv.gz").read_bytes()
        rows = list(csv.reader(io.StringIO(gzip.decompress(packed).decode())))[1:]
        self.load(packed)
        self.assertEqual(self.cases(), in_order((*row[:3], row[4]) for row in rows))
        self.load(self.export(), "copy")
        self.assertEqual(self.cases("copy"), self.cases())

    def test_a_log_after_its_diagram(self):
        packed = (LOGS / "receipt.xes.gz").read_bytes()
        self.load((LOGS / "receipt.bpmn").read_bytes())
        self.load(packed)
        self.load(packed, "alone")
        labels = dict(self.rows("SELECT id, label FROM wsp_labels WHERE kind = 'step'"))
        self.assertEqual([labels[one] for one in self.column("step")], self.column("step", "alone"))


class StoringTest(LogTest):
    def test_the_rows_of_the_ledger(self):
        self.load(HEADER + "x,1,,\n10,b,7,2027-03-04T00:30:00.25+01:00\n9,b,ann,2027-03-04", "5")
        self.assertEqual(
            self.rows("SELECT * FROM wsp_ledger"),
            [
                (5, 9, 1, "b", "ann", "done", None, "2027-03-04T00:00:00Z", "{}", 0, None),
                (5, 10, 2, "b", 7, "done", None, "2027-03-03T23:30:00.250Z", "{}", 0, None),
                (5, "x", 3, 1, None, "done", None, None, "{}", 0, None),
            ],
        )
        self.assertEqual(self.rows("SELECT * FROM wsp_ledger_rows"), [])
        self.fails("Only the guard", "DELETE FROM wsp_ledger")

    def test_a_new_workflow_gets_steps_people_and_rights(self):
        self.load(HEADER + "1,pay,bob,\n1,ask,ann,\n2,Pay,ann,\n2,pay,ann,\n2,ask,,")
        steps = self.rows("SELECT step FROM wsp_steps ORDER BY position")
        self.assertEqual(steps, [("pay",), ("ask",)])
        self.assertEqual(self.value("SELECT sum(repeats) FROM wsp_step_terms"), 2)
        self.assertCountEqual(
            self.rows("SELECT step, user FROM wsp_authorizations"),
            [("pay", "bob"), ("pay", "ann"), ("ask", "ann")],
        )
        self.assertEqual(
            [row[1] for row in self.rows("SELECT * FROM wsp_lint('w')")], ["wsp_authorizations"]
        )

    def test_an_old_workflow_gets_only_acts(self):
        self.define({"a": "ann", "s2": "ann", "s3": "ann"})
        insert(self.db, "wsp_labels", [("step", "s2", "B", "w")])
        self.refused(["cell B5", "'c'", "add the step"], SMALL + "2,c,ann,")
        self.refused(["line 3", "'c'"], xes(trace(1, event("c", "ann"))))
        self.load(SMALL)
        self.assertEqual(self.acts(), [(1, "a", "ann"), (1, "s2", "bob"), (2, "a", "bob")])
        self.assertEqual(self.rows("SELECT DISTINCT * FROM wsp_users"), [("ann",)])
        insert(self.db, "wsp_labels", [("step", "s3", "b", "w")])
        self.refused(["cell B3", "several steps"], SMALL, replace=True)

    def test_people_who_are_nearly_the_same(self):
        insert(self.db, "wsp_users", [("Bo Li",), ("cy",), ("CY",)])
        names = ["Ann", "ANN ", "bo  li", "cy", "CY"]
        self.load(xes(trace(1, *(event("a", name) for name in names))))
        self.assertEqual(self.column("user"), ["Ann", "Ann", "Bo Li", "cy", "CY"])
        self.refused(["cell C3", "'007'", "'7'"], HEADER + "2,a,7,\n2,a,007,")

    def test_cases_that_are_nearly_the_same(self):
        twins = HEADER + "k1,a,ann,\nK1,a,ann,"
        self.refused(["'k1'", "'K1'", "wsp_cases"], twins)
        self.load(SMALL)
        self.refused(["'01'", "'1'"], HEADER + "01,a,ann,")
        insert(self.db, "wsp_cases", [("w", "k1"), ("w", "K1")])
        self.load(twins)

    def test_a_case_is_never_overwritten(self):
        self.load(SMALL)
        self.load(SMALL, "other")
        self.refused(["cell A2", "case '1'", "replace"], SMALL)
        self.refused("from a log", "case_id,sequence,step,user\n1,1,a,ann")
        insert(self.db, "wsp_history", [("w", "3", 1, "a", "ann", "done", None)])
        insert(self.db, "wsp_assignments", [("w", 4, "a", "ann", "done")])
        self.refused("wsp_history", HEADER + "3,a,ann,", replace=True)
        self.refused("wsp_assignments", HEADER + "4,a,ann,")
        self.load(HEADER + "0,a,ann,")
        self.assertEqual(self.column("case_id"), [1, 1, 2, 0])
        self.load(HEADER + "1,b,ann,", replace=True)
        self.assertEqual(self.acts(), [(1, "b", "ann")])
        self.assertEqual(len(self.acts(workflow="other")), 3)

    def test_facts(self):
        facts = [("n", "1.5E3", "float"), ("ok", "true", "boolean"), ("it's", "x'); --", "string")]
        log = xes(trace(1, *(attribute(*one) for one in facts), event("a", "ann")), trace(2))
        self.load(log, "plain")
        self.assertEqual(self.rows("SELECT * FROM wsp_cases"), [])
        insert(self.db, "wsp_history", [("w", 3, 1, "a", "ann", "done", None)])
        self.load(log, add_columns=True)
        self.assertEqual(
            self.rows("SELECT * FROM wsp_cases ORDER BY case_id"),
            [("w", 1, 1500.0, 1, "x'); --"), ("w", 2, None, None, None), ("w", 3, *[None] * 3)],
        )
        sheet = "case,activity,user,at,case:N,case:other\n4,a,ann,,,1\n4,a,ann,,7,2\n"
        self.refused(["line 4", "another N"], sheet + "4,a,ann,,8,")
        self.load(sheet)
        self.assertEqual(self.value("SELECT n FROM wsp_cases WHERE case_id = 4"), 7)
        self.db.execute("UPDATE wsp_cases SET n = 1 WHERE case_id = 2")
        self.refused("does not overwrite", sheet.replace("4", "2"))
        self.load(sheet.replace("7", "9"), replace=True)
        self.assertEqual(self.value("SELECT n FROM wsp_cases WHERE case_id = 4"), 9)


class TimeTest(LogTest):
    def times(self, *times):
        self.load(HEADER + "".join(f'{i},a,ann,"{t}"\n' for i, t in enumerate(times)), replace=True)
        return self.column("at")

    def test_the_calendar_agrees_with_python(self):
        draw, start = random.Random(1), moment("0002-01-01T00:00:00Z")
        moments = [
            start + datetime.timedelta(0, draw.randrange(315 * 10**9), draw.randrange(3))
            for _ in range(5000)
        ]
        moments += [
            moment(f"{day}T00:00:00Z") for day in ("2000-02-29", "2100-03-01", "1969-12-31")
        ]
        zones = [datetime.timezone(datetime.timedelta(minutes=m)) for m in (-570, 0, 345, 840)]
        stored = self.times(*(one.astimezone(draw.choice(zones)).isoformat() for one in moments))
        self.assertEqual(stored, [one.isoformat().replace("+00:00", "Z") for one in moments])

    def test_spellings(self):
        written = ["2027/01/15 08:00:00.000", "15 Jan 2027 8:00 am", "1800000000", "1800000000000"]
        self.assertEqual(set(self.times(*written)), {"2027-01-15T08:00:00Z"})
        self.assertEqual(
            set(self.times("1800000000.5", "1800000000500")), {"2027-01-15T08:00:00.500Z"}
        )
        for bad in (
            "2027-02-29",
            "45000.5",
            "20270304",
            "20270304093000",
            "1.8E+12",
            "3/4/27",
            "NaT",
        ):
            self.refused(["cell D2", "not a time"], HEADER + f"x,a,ann,{bad}")

    def test_one_date_settles_the_order_of_day_and_month(self):
        self.assertEqual(self.times("03/04/2028", "13/04/2028")[0], "2028-04-03T00:00:00Z")
        self.assertEqual(self.times("12.01.2028", "13.04.2028")[0], "2028-01-12T00:00:00Z")
        self.assertEqual(self.times("03/04/2028", "04/13/2028")[0], "2028-03-04T00:00:00Z")
        self.refused("tells which", HEADER + "x,a,ann,03/04/2027\nx,a,ann,2027-04-13")
        self.refused("day first", HEADER + "x,a,ann,13/04/2027\nx,a,ann,04/13/2027")

    def test_order(self):
        ten = "2027-03-04T10:00:00"
        times = {
            "a": "",
            "e": ten + ".000000002",
            "f": "",
            "c": ten,
            "d": ten + "Z",
            "b": ten + "+01",
        }
        self.load(HEADER + "".join(f"1,{s},ann,{t}\n2,a,ann,{ten}\n" for s, t in times.items()))
        self.assertEqual("".join(self.column("step")[:6]), "abcdef")


class XesTest(LogTest):
    def test_only_an_events_own_attributes_count(self):
        nested = "".join(attribute(key, "wrong") for key in KEYS)
        nested = f'<list key="l"><values>{nested}</values></list><id key="i">{nested}</id>'
        defaults = "".join(attribute(key, "UNKNOWN") for key in KEYS)
        log = xes(
            f'<global scope="event">{defaults}</global>{defaults}<trace>{nested}',
            event("a", "A &amp; B", inside=nested),
            event("b", "bob", None, "start"),
            event("b", None, None, "COMPLETE"),
            attribute("concept:name", "last") + "</trace>",
        )
        prefixed = log.replace("<", "<x:").replace("<x:/", "</x:")
        for content in log, prefixed, f"```xml\n{log}```", f"\n<?xml version='1.0'?>{log}":
            self.load(content, replace=True)
            self.assertEqual(
                self.acts("case_id, step, user, at"),
                [("last", "a", "A & B", None), ("last", "b", None, None)],
            )

    def test_other_words_for_a_completion(self):
        words = ("start", "End", "done", "suspend", "Closed.Completed")
        self.load(xes(trace(1, *(event(word, "ann", None, word) for word in words))))
        self.assertEqual(self.column("step"), ["End", "done", "Closed.Completed"])

    def test_work_that_began_and_has_no_end_is_no_act(self):
        self.load("case,task,user,start,end\n1,a,ann,2027-03-04,2027-03-05\n1,b,bob,2027-03-06,\n")
        self.assertEqual(self.acts(), [(1, "a", "ann")])

    def test_other_keys(self):
        log = xes(
            trace(1, attribute("id", 5), event("a", None, None, "x", inside=attribute("by", "cy")))
        )
        self.refused("no event that is complete", log)
        self.refused("'By'", log, columns={"user": "By"})
        self.load(log, columns={"case_id": "id", "user": "by", "lifecycle": None})
        self.assertEqual(self.acts(), [(5, "a", "cy")])

    def test_errors(self):
        act = event("a", "ann")
        for words, log in [
            (["line 2", "no 'concept:name'"], xes(f"<trace>{act}</trace>")),
            (["line 5", "line 2", "'1' too"], xes(trace(1, act), trace(1, act))),
            ("inside a trace", xes(act)),
            ("inside the log", xes(trace(1, trace(2, act)))),
            ("no activity", xes(trace(1, event(None, "ann")))),
            ("twice", xes(trace(1, event("a", "ann", inside=attribute(KEYS[1], "bob"))))),
            ("columns", xes(trace(1, event("a")))),
            ("cut short", xes(trace(1, act))[:-4]),
            ("cut short", gzip.compress(xes(trace(1, act)).encode())[:-4]),
            ("DOCTYPE", "<!DOCTYPE log>" + xes(trace(1, act))),
            ("nested more", xes("<a>" * 200)),
        ]:
            self.refused(words, log)
        self.refused("for sheets", xes(trace(1, act)), table="wsp_history")

    def test_encodings_across_pieces(self):
        for name, codec, declared, option in [
            ("Dvořák😀", "utf-8", None, None),
            ("Dvořák😀", "utf-8-sig", "windows-1250", None),
            ("㸀㹁😀", "utf-16", "UTF-16", None),
            ("㸀㹁😀", "utf-16-be", None, None),
            ("Dvořák", "utf-32-le", None, "utf-32le"),
            ("Dvořák", "cp1250", "windows-1250", None),
            ("Dvořák", "cp1250", "utf-8", "windows-1250"),
            ("Zoë", "cp1252", None, None),
            ("山田表", "shift_jis", "Shift_JIS", None),
            ("松上小", "iso2022_jp", "ISO-2022-JP", None),
        ]:
            head = f'<?xml version="1.0" encoding="{declared}"?>' if declared else ""
            log = (head + xes(trace(1, event("a", name * 20) * 1500))).encode(codec)
            for content in log, gzip.compress(log, 0):
                with self.subTest(codec=codec, declared=declared):
                    self.load(content, replace=True, encoding=option)
                    self.assertEqual(self.column("user"), [name * 20] * 1500)

    def test_doubt_far_into_the_file(self):
        log = xes(
            trace(1, event("a", "Zoë"), event("a", "ann") * 3000, event("a", "NAME"))
        ).encode()
        self.refused("partly UTF-8", log.replace(b"NAME", b"Zo\xeb"))
        late = log.replace("Zoë".encode(), b"zoe").replace(b"NAME", "Dvořák".encode("cp1250"))
        self.refused(["line 3004", "Dvoøák"], late)

    def test_memory_is_bounded(self):
        case = trace(1, event("a", "ann"))
        self.load(xes(attribute("k", "v") * 400_000, "<!-- -->" * 400_000, case), memory_mb=4)
        for filling in (
            attribute("k", "v" * 5_000_000),
            attribute("k", ">" * 5_000_000),
            "".join(f"<n{i}/>" for i in range(100_000)),
            "".join(f"<n a{i}=''/>" for i in range(100_000)),
        ):
            self.refused("memory_mb", xes(filling, case), memory_mb=4, replace=True)
            self.load(xes(filling, case), replace=True)

    def test_it_can_be_stopped(self):
        self.refused("timeout_ms", xes(trace(1, event("a", "ann") * 200_000)), timeout_ms=5)


class SheetTest(LogTest):
    def test_usual_headers(self):
        for header in (
            "case:concept:name,concept:name,org:resource,start_timestamp,time:timestamp",
            "Case ID,Activity,Resource,Start Timestamp,Complete Timestamp",
            "CASE_ID,ACTIVITY,RESOURCE,START_TIME,END_TIME",
            "case,step,user,note,at",
        ):
            self.load(header + "\n1,a,ann,2027-01-01,2027-01-02", replace=True)
            self.assertEqual(
                self.acts("case_id, step, user, at"), [(1, "a", "ann", "2027-01-02T00:00:00Z")]
            )

    def test_as_people_save_it(self):
        rows = [["", "Case", "Activity", "User", "Lifecycle", "Time"]]
        rows += [
            ["0", "#1", 'say "no", twice', "Zoë", state, "2027-01-02"]
            for state in ("start", "Complete", "")
        ]
        for separator in ",;\t":
            for codec in "utf-8", "utf-8-sig", "utf-16", "cp1252":
                out = io.StringIO()
                csv.writer(out, delimiter=separator).writerows([["Our log"], [], *rows, [""] * 6])
                for content in out.getvalue().encode(codec), gzip.compress(
                    out.getvalue().encode(codec)
                ):
                    self.load(content, replace=True)
                    self.assertEqual(self.acts(), [("#1", 'say "no", twice', "Zoë")] * 2)

    def test_columns(self):
        sheet = "Ticket,What,Who,When,User\n1,a,ann,2027-01-02,bob"
        columns = {"case_id": "ticket", "step": "What", "user": "Who", "at": "When"}
        self.refused("'Whom'", sheet, columns={**columns, "user": "Whom"})
        self.refused("'Tick'", sheet, columns={**columns, "case_id": "Tick"})
        self.refused("key 'time'", sheet, columns={"time": "When"})
        self.refused("cannot be null", sheet, columns={"step": None})
        self.refused("cannot go with 'rows'", sheet, columns=columns, rows="roles")
        self.refused("for event logs", '{"steps":["a"]}', columns=columns)
        self.load(sheet, columns=columns)
        self.load("case,activity,who\n2,a,ann", columns={"user": None})
        self.assertEqual(self.acts(), [(1, "a", "ann"), (2, "a", None)])

    def test_errors(self):
        for words, sheet in [
            ('"columns":{"user"', "case,activity,who,time\nc,a,ann,"),
            ('"columns":{"user"', HEADER + "c,a,,2027-03-04"),
            ('"columns":{"at"', "case,activity,user,when\nc,a,ann,"),
            (["'date'", "'time'"], "case,activity,user,date,time\nc,a,ann,,"),
            (["cell A5", "no case"], SMALL + ",a,ann,"),
            (["cell B5", "no activity"], SMALL + "1,,ann,"),
            (["cell E5", "no heading"], SMALL + "1,a,Li, Bo,2027-03-04"),
            (["cell A5", "header"], SMALL + SMALL),
            ("never closed", SMALL + '1,a,"ann'),
        ]:
            self.refused(words, sheet)

    def test_other_sheets_keep_their_meaning(self):
        self.load("user,case,task,note\nann,x,,new\nbob,x,x,\nTotal,2,1,")
        self.load("case_id,step,user\n1,task,bob")
        self.load(gzip.compress(b"case_id,sequence,step,user\n2,1,task,bob"))
        self.load("case_id,activity,resource\n3,task,bob\n4,task,bob", add_columns=True)
        self.refused("only these columns", SMALL, table="wsp_history")
        self.assertEqual(self.rows("SELECT * FROM sqlite_master WHERE name = 'wsp_ledger'"), [])
        self.load("case_id,step,user\n5,task,bob", columns={})
        self.load("case_id,activity,resource\n6,task,bob\n6,task,bob", add_columns=True)
        self.assertEqual(self.column("case_id"), [5, 6, 6])


class DocumentTest(LogTest):
    def test_a_log_goes_out_and_comes_back(self):
        self.load(SMALL + "x,b,,2027-03-04T10:00:00.123456789Z\nx,a,7,")
        insert(self.db, "wsp_history", [("w", 3, 1, "a", "ann", "done", None)])
        text, acts = self.export(), self.acts("*")
        document = json.loads(text)
        self.assertEqual((document["version"], len(document["history"])), (3, 1))
        self.assertEqual(document["log"][-1], {"case_id": "x", "step": "a", "user": 7})
        self.load(text, replace=True)
        self.assertEqual(self.acts("*"), acts)
        log = document["log"]
        for other in log[1:], log[:-1], log + log[-1:], [{"case_id": 3, "step": "a"}]:
            self.refused("does not overwrite", {**document, "log": other}, replace=True)
        self.db = self.open()
        self.load(text)
        self.assertEqual((self.acts("*"), self.export()), (acts, text))

    def test_rows_that_cannot_be_read(self):
        document = {"format": "wspext", "version": 3, "steps": [{"step": "a"}]}
        good = {"case_id": 1, "step": "a"}
        faults = [{"case_id": None}, {"step": ""}, {"at": "3/4/2027"}, {"usr": 1}, {"user": [1]}]
        for row in [7, None, {**good, "state": "x"}] + [{**good, **fault} for fault in faults]:
            self.refused('"log" has the row', {**document, "log": [good, row]})


class GuardTest(LogTest):
    def test_the_guard_leaves_imported_entries_alone(self):
        self.db.execute("ALTER TABLE wsp_cases ADD amount")
        self.load({"steps": [{"step": "a", "anyone": True, "if": "amount > 1"}, "b"]})
        self.load("case,step,user,at,case:amount\n1,a,ann,,5\n1,b,,,5")
        acts = self.acts("*")
        for function in "suspend resume guard suspend resume guard".split():
            self.rows(f"SELECT wsp_{function}()")
            self.assertEqual(self.acts("*"), acts)
            if function != "suspend":
                self.fails("Only the guard", "DELETE FROM wsp_ledger")

    def test_an_import_while_suspended(self):
        self.load(SMALL)
        for guarded in False, True:
            self.rows("SELECT wsp_guard() WHERE ?", guarded)
            self.rows("SELECT wsp_suspend()")
            self.load(SMALL, replace=True)
            self.assertEqual(self.rows("SELECT * FROM sqlite_master WHERE type = 'trigger'"), [])
            self.rows("SELECT wsp_resume()")
            self.fails("Only the guard", "DELETE FROM wsp_ledger")
            self.assertEqual(len(self.acts()), 3)

    def test_beside_a_guards_entries(self):
        self.define({"a": "ann bob", "b": "ann bob"})
        self.rows("SELECT wsp_guard()")
        act = "INSERT INTO wsp_history(workflow, case_id, step, user) VALUES ('w', ?, ?, 'ann')"
        self.rows(act, 9, "a")
        self.load(SMALL)
        self.load(SMALL, replace=True)
        self.refused("leave it out", HEADER + "9,b,bob,", replace=True)
        self.assertEqual(self.column("case_id"), [9, 1, 1, 2])
        self.rows(act, 2, "b")
        self.refused("continued the imported case '2'", SMALL, replace=True)
        text = self.export()
        self.load(text, replace=True)
        self.assertEqual([row["case_id"] for row in json.loads(text)["history"]], [9])
        self.db = self.open()
        self.load(text)
        self.assertEqual(self.acts()[2:], [(2, "a", "bob"), (2, "b", "ann")])


class PlaceTest(LogTest, FilesTest):
    def test_the_ledger_goes_where_the_tables_are(self):
        self.db = self.open(init=False)
        self.attach("spare")
        self.db.execute("ATTACH ? AS policy", [str(self.folder / "main")])
        self.load(SMALL)
        self.assertEqual(self.value("SELECT count(*) FROM policy.wsp_ledger"), 3)
        self.load(HEADER + "1,a,ann,", database="spare")
        self.assertEqual(self.value("SELECT count(*) FROM spare.wsp_ledger"), 1)
        self.assertEqual(self.rows("SELECT * FROM main.sqlite_master"), [])
