"""The stages: from their own sheet, or else from the machines that the times name."""

from domain.faults import suggestion
from shopwolf.files import layout
from shopwolf.files.document import Record
from shopwolf.files.from_sheets.records import agree, filled, is_first
from shopwolf.files.grid import shown
from shopwolf.files.tables.findings import Findings
from shopwolf.files.tables.names import Column, Sheet, named
from shopwolf.files.tables.table import Entry, Table

_OWN_FIELDS = [column for column in layout.STAGES.columns if column.field not in ("id", "machines")]


def stages_from(tables: dict[Sheet, Table], findings: Findings) -> list[Record]:
    if table := tables.get(layout.STAGES):
        stages = _listed_stages(table, findings)
    else:
        stages = _implied_stages(tables, findings)
    if table := tables.get(layout.ROUTING):
        _check_stages_of_routing(stages, table, findings)
    if table := tables.get(layout.CHANGEOVERS):
        _add_changeovers(stages, table, findings)
    return stages


def _listed_stages(table: Table, findings: Findings) -> list[Record]:
    """A stage may go on over several rows, each with more of its machines."""
    findings.places["stages"] = table.grid.name
    stages: list[Record] = []
    for row in table.rows:
        if not stages or stages[-1]["id"] != row.value("id"):
            path = f"stages[{len(stages)}]"
            findings.places[path] = row.place
            stages.append(filled({field: row.fields[field] for field in ("id", "machines")}, path, findings))
            stages[-1]["machines"] = []
        stage = stages[-1]
        for machine in row.value("machines"):
            findings.places[f"{path}.machines[{len(stage['machines'])}]"] = row.fields["machines"].place
            stage["machines"].append(machine)
        for column in _OWN_FIELDS:
            agree(stage, column.field, row.fields.get(column.field), path, _one_value(column), findings)
    return stages


def _one_value(column: Column) -> str:
    if column.field == "transfer_hours":
        return "a stage has one transfer time"
    if named(column.title, layout.MACHINES.columns):
        return f"this holds for the whole stage; a machine's own goes on the sheet {layout.MACHINES.title}"
    return "this holds for the whole stage"


def _implied_stages(tables: dict[Sheet, Table], findings: Findings) -> list[Record]:
    """Each machine is a stage of its own, unless Routing puts it into one."""
    timed = [tables[sheet] for sheet in layout.TIME_FIELDS if sheet in tables]
    routing = tables.get(layout.ROUTING)
    places = {name: place for table in timed for name, place in table.others.items()}
    if places:
        flow = ", ".join(places)
        findings.warn(timed[0].grid.name, f"with no Stages sheet, each column is a stage with one machine: {flow}")
    if first := next(iter(timed), routing):
        findings.places["stages"] = first.grid.name
    machines: dict[str, dict[str, None]] = {}
    for row in routing.rows if routing else ():
        stage, machine = row.value("stage"), row.value("machine")
        if name := stage or machine:
            places.setdefault(name, row.fields["stage" if stage else "machine"].place)
        if stage and machine:
            machines.setdefault(stage, {})[machine] = None
    grouped = {machine for group in machines.values() for machine in group}
    names = [name for name in places if name in machines or name not in grouped]
    findings.places.update((f"stages[{index}]", places[name]) for index, name in enumerate(names))
    return [{"id": name, "machines": list(machines.get(name, [name]))} for name in names]


def _check_stages_of_routing(stages: list[Record], table: Table, findings: Findings) -> None:
    """Beside a machine, a row's stage adds nothing. If it is another than the machine's, one of the two is wrong."""
    stage_of = {machine: stage["id"] for stage in stages for machine in stage["machines"]}
    for row in table.rows:
        stage, machine = row.value("stage"), row.value("machine")
        if stage and stage_of.get(machine, stage) != stage:
            findings.refuse(row.fields["stage"].place, f"machine {shown(machine)} is at {shown(stage_of[machine])}")


def _add_changeovers(stages: list[Record], table: Table, findings: Findings) -> None:
    indices = {stage["id"]: index for index, stage in enumerate(stages)}
    seen: dict[tuple[str, str, str], Entry] = {}
    for row in table.rows:
        stage, before, after = row.value("stage"), row.value("from"), row.value("to")
        if stage not in indices:
            findings.refuse(row.fields["stage"].place, f"there is no stage {shown(stage)}{suggestion(stage, indices)}")
        elif is_first((stage, before, after), row.fields["hours"], seen, findings):
            path = f"stages[{indices[stage]}].changeover_hours"
            findings.places[path] = table.grid.name
            findings.places.setdefault(f"{path}.{before}", row.fields["from"].place)
            findings.places[f"{path}.{before}.{after}"] = row.place
            stages[indices[stage]].setdefault("changeover_hours", {}).setdefault(before, {})[after] = row.value("hours")
