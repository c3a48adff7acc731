import json
from pathlib import Path

import pytest

from shopwolf.files import ReadOptions, read_column_names, read_export, write_shop

EXPORT = "Order,Product,Quantity,Due\n" + "".join(f"o{n},P,120,2026-03-1{n}\n" for n in range(6))
OPEN = [f"o{n}" for n in range(6)]
ORDERS = [{"id": "a", "product": "P", "quantity": 2}]


def uploaded(text, name="open.csv", **more):
    return read_export(name, content=text.encode(), open_orders=OPEN, **more).data


def test_progress_columns_become_the_orders_progress():
    headings = "Order;Item;Qty;Due;Current operation;Qty done;Remaining (min);Running on\n"
    first, second = uploaded(headings + "a;P;9;;20,0;4,5;90;T1\nb;P;1;;-;0;;\n")["orders"]
    assert first["progress"] == [{"step": "20", "done": 4.5, "remaining_hours": 1.5, "machine": "T1"}]
    assert "progress" not in second


@pytest.mark.parametrize("force", [False, True])
@pytest.mark.parametrize(("name", "text"), [("a.csv", ""), ("a.csv", EXPORT[:27]), ("a.json", "[]"), ("a.json", "")])
def test_an_empty_export_is_refused_even_by_force(refusals, name, text, force):
    [fault] = refusals(lambda: uploaded(text, name, force=force))
    assert "no orders" in fault or "is empty" in fault


def test_a_cut_anywhere_within_a_row_is_noticed(refusals):
    row = EXPORT.index("o3")
    for length in range(row + 1, EXPORT.index("\n", row) + 1):
        assert "open.csv" in refusals(uploaded, EXPORT[:length])[0]
    assert uploaded(EXPORT[:length], force=True)["force"] is True


def test_a_whole_file_needs_no_line_break_at_its_end():
    assert len(uploaded(EXPORT.strip())["orders"]) == 6
    assert len(uploaded(EXPORT.strip().replace("o1,", "new,").replace("o2,", "newer,"))["orders"]) == 6


@pytest.mark.parametrize("altered", ["123", "123.0", "００１２３"])
def test_an_id_that_a_spreadsheet_has_altered_does_not_replace_its_order(refusals, altered):
    def read(**more):
        content = f"Order,Product,Quantity\na,P,1\n{altered},P,1\n".encode()
        return read_export("open.csv", content=content, open_orders=["a", "00123"], **more)

    [fault] = refusals(read)
    assert "cell A3" in fault and "'00123' is missing" in fault
    assert read(force=True).data["orders"][1]["id"] == altered


def test_json_may_be_the_orders_the_event_or_a_shop():
    data = {"orders": ORDERS}
    for value in (ORDERS, data, {"type": "orders.synced", "data": data}, data | {"id": "s", "stages": []}):
        assert uploaded(json.dumps(value), "open.json") == data


def test_a_whole_workbook_gives_its_orders_and_products_whatever_the_erp_calls_its_columns():
    data = {"orders": ORDERS, "products": [{"id": "P", "seconds_per_piece": {"M": 1}}]}
    write_shop(data | {"id": "s", "stages": [{"id": "a", "machines": ["M"]}]}, "plant.xlsx")
    options = ReadOptions(columns={"Order": "Sales order", "Job": "Order"})
    assert read_export("upload.xlsx", options, content=Path("plant.xlsx").read_bytes()).data == data


def test_an_erps_own_names_are_mapped_in_a_small_file(refusals):
    names = {"Order": "Sales order", "Fertigungsauftrag": "Order", "Teil": "Product", "Stück": "Quantity"}
    Path("names.json").write_text(json.dumps(names))
    Path("names.csv").write_text("Their name,Our name\n" + "".join(f"{a},{b}\n" for a, b in names.items()))
    assert read_column_names("names.json") == read_column_names("names.csv") == names
    text = "Order;Fertigungsauftrag;Teil;Stück\n7;a;P;2\n"
    assert "--columns" in refusals(uploaded, text)[0]
    assert uploaded(text, options=ReadOptions(columns=names))["orders"] == [
        ORDERS[0] | {"labels": {"Sales order": "7"}}
    ]
