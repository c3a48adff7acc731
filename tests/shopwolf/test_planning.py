"""`solve`, `replay`, `demo`, `convert` and `template`, as a user runs them."""

import json
import os
import subprocess
import sys

import openpyxl
import pytest

import shopwolf
from shopwolf.cli import main
from tests.support.audit import Audit
from tests.support.cluster import essence, run_cli
from tests.support.shops import EXAMPLES, event, order, product, shop

QUICK = ("--evaluations", "2000")


def saved(path, *values):
    path.write_text("\n".join(value if isinstance(value, str) else json.dumps(value) for value in values))
    return str(path)


def lines(text):
    return [json.loads(line) for line in text.splitlines()]


def test_the_demo_goes_through_the_queue_and_writes_its_page_whatever_is_in_the_folder(tmp_path):
    (tmp_path / "events").mkdir()
    (tmp_path / "events" / "__init__.py").write_text("raise SystemExit('the wrong package')")
    script = os.path.join(os.path.dirname(sys.executable), "shopwolf")
    done = subprocess.run([script, "demo", *QUICK], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert [line.split(":")[0] for line in done.stdout.splitlines() if "version" in line] == [
        *("shop", "insert-11-12", "expedite-4", "cancel-9", "end-cycle")
    ]
    assert (tmp_path / "shopwolf-demo.html").read_text().count("<svg") >= 4
    assert sorted(path.name for path in tmp_path.iterdir()) == ["events", "shopwolf-demo.html"]


def test_replay_gives_the_same_answers_on_your_server_as_in_process_and_leaves_no_keys(cluster, tmp_path, capsys):
    story = (EXAMPLES / "week" / "story.jsonl").read_text().splitlines()
    events = saved(tmp_path / "events.jsonl", *story, "not json", story[0], event("cycle.ended", "other"))
    arguments = ("replay", str(EXAMPLES / "week" / "shop.json"), events, "--json", *QUICK)
    queued = cluster.cli(*arguments)
    assert (queued.returncode, main([*arguments, "--in-process"])) == (0, 0)
    assert essence(lines(queued.stdout)) == essence(lines(capsys.readouterr().out))
    assert "line 8 cannot be answered" in queued.stderr and "line 9 repeats" in queued.stderr
    assert lines(queued.stdout)[-1]["type"] == "event.rejected"
    assert cluster.redis.keys() == []


def played(example, evaluations):
    """The messages of a bundled story, which must all pass the audit."""
    definition = json.loads((EXAMPLES / example / "shop.json").read_text())
    events = lines((EXAMPLES / example / "story.jsonl").read_text())
    messages = shopwolf.replay(definition, events, evaluations=evaluations)
    Audit().check([{"id": "shop", "type": "shop.configured", "data": definition}, *events], messages)
    assert "event.rejected" not in [message["type"] for message in messages]
    return messages


def test_the_furnace_example_has_shared_runs_at_night_a_setter_and_a_returning_route():
    operations = played("furnace", 5_000)[0]["data"]["operations"]
    assert any("run" in op and op["end_at"][:10] > op["start_at"][:10] for op in operations)
    assert any(op.get("changeover_needs") == {"setter": 1} for op in operations)
    assert [op["stage"] for op in operations if op["order"] == "501"].count("turning") == 2


def test_the_week_example_has_a_late_operation_a_breakdown_and_a_rush_order():
    messages = played("week", 20_000)
    reasons = " ".join(message["data"]["reason"] for message in messages)
    assert all(words in reasons for words in ("started as planned", "h late", "still down", "up again", "4111 came in"))
    assert any(op["changeover"] for op in messages[0]["data"]["operations"])


def test_identical_orders_give_one_output_whatever_the_hash_seed(tmp_path):
    path = saved(
        tmp_path / "shop.json",
        shop(*(order(f"o{n}", due=4) for n in range(10)), stages={"s": ["A", "B"], "t": ["C", "D"]}),
    )
    first, second = (run_cli("solve", path, "--json", env=os.environ | {"PYTHONHASHSEED": seed}) for seed in "12")
    assert essence(lines(first.stdout)) == essence(lines(second.stdout)) != []


def test_500_orders_get_a_whole_plan_in_a_hundredth_of_a_second():
    stages = {f"s{n}": [f"a{n}", f"b{n}"] for n in range(8)}
    definition = shop(*(order(f"o{n}", quantity=1 + n % 7) for n in range(500)), stages=stages)
    (message,) = shopwolf.replay(definition, [], time_limit=0.01)
    assert len(message["data"]["operations"]) == 4000
    Audit().check([{"id": "shop", "type": "shop.configured", "data": definition}], [message])


def test_a_template_is_solved_converted_and_written_in_every_format(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for command in ("template", "convert shop.xlsx folder", "convert folder shop.json"):
        assert main(command.split()) == 0
    outputs = [text for suffix in ("html", "svg", "csv", "xlsx", "json") for text in ("--out", f"plan.{suffix}")]
    for source in ("shop.xlsx", "folder", "shop.json"):
        assert main(["solve", source, "--json", *QUICK, *outputs]) == 0
    first, *others = essence(lines(capsys.readouterr().out))
    assert others == [first, first]
    assert all((tmp_path / name).stat().st_size > 500 for name in outputs[1::2])


def test_the_full_template_is_planned_with_no_warning_and_no_late_order(tmp_path, capsys):
    path = str(tmp_path / "plant.xlsx")
    assert [main(["template", "--full", path]), main(["solve", path, "--json", *QUICK])] == [0, 0]
    printed = capsys.readouterr()
    assert "warning" not in printed.err and json.loads(printed.out)["data"]["objectives"]["late_orders"] == 0


def test_bad_input_exits_2_and_names_every_cell(tmp_path, capsys):
    path = tmp_path / "plant.xlsx"
    main(["convert", saved(tmp_path / "plant.json", shop(order("a"), order("b"))), str(path)])
    book = openpyxl.load_workbook(path)
    book["Orders"]["B3"], book["Orders"]["C4"] = "X", -4
    book.save(path)
    assert main(["solve", str(path)]) == 2
    printed = capsys.readouterr()
    assert printed.out == "" and "cell B3" in printed.err and "cell C4" in printed.err


@pytest.mark.parametrize(
    "arguments", [["solve", "missing.json"], ["solve", "{shop}", "--out", "plan.pdf"], ["convert", "{bad}", "x.xlsx"]]
)
def test_what_cannot_work_is_refused_before_any_work(arguments, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = {
        "shop": saved(tmp_path / "a.json", shop()),
        "bad": saved(tmp_path / "b.json", shop(products=[product("P")])),
    }
    assert main([text.format(**files) for text in arguments]) == 2
    assert capsys.readouterr().err.startswith("error: ") and len(list(tmp_path.iterdir())) == 2


def test_users_text_is_not_taken_as_markup_in_tables(tmp_path, capsys):
    main(["solve", saved(tmp_path / "shop.json", shop(order("[bold]:smile:[/x]")))])
    assert "[bold]:smile:[/x]" in capsys.readouterr().out


def test_the_commands_that_do_not_solve_do_not_import_numba():
    commands = ", ".join(f"shopwolf.cli.{name}" for name in ("asking", "watching", "sending", "syncing", "upkeep"))
    script = f"import sys, {commands}, workers.policy_worker; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


@pytest.mark.parametrize(
    ("tokens", "words"),
    [
        (["--board-view-token", "a"], "needs --board-token"),
        (["--board-token", "a", "--board-view-token", "b", "--board-report-token", "b"], "must differ"),
    ],
)
def test_a_lesser_token_needs_the_full_one_and_a_secret_of_its_own(tokens, words, capsys):
    assert main(["demo", "--board", *tokens]) == 2
    assert words in capsys.readouterr().err


def test_an_exported_plan_has_the_expected_completion_of_an_order_that_was_held_after_it(tmp_path):
    definition, plan = saved(tmp_path / "shop.json", shop(order("a", quantity=9))), tmp_path / "plan.json"
    events = saved(tmp_path / "events.jsonl", event("order.inserted", orders=[order("b", quantity=2)]))
    assert main(["replay", definition, events, "--in-process", "--out", str(plan)]) == 0
    assert [(row["order"], row["expected"]) for row in json.loads(plan.read_text())["held"]] == [("b", 11)]
