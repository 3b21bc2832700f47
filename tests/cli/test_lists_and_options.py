"""A file that would be misread is refused, and an option that does nothing says so."""

import json

import pytest

WEEKS = "item,setup_cost,holding_cost,2027-02-01,2027-02-08,2027-02-15\npin,100,1,10,20,30\n"
PAIR = "Part No,setup_cost,holding_cost,W1,W2\npin,100,1,10,20\nnut,100,1,10,20\n"


def test_a_plan_with_restyled_dates_goes_by_its_dates(cli, save):
    save(WEEKS)
    late = save("period,production\n08/02/2027,60\n15/02/2027,0\n22/02/2027,0\n", "late.csv")
    assert "has no period '22/02/2027'" in cli("audit", "data.csv", late).stderr
    part = save("period,production\n15/02/2027,30\n01/02/2027,30\n", "part.csv")
    assert json.loads(cli("audit", "data.csv", part, "--json").stdout)["cost"] == 220


@pytest.mark.parametrize("name", ["operations", "changes", "shortages", "messages"])
def test_no_other_list_is_taken_for_the_orders(cli, save, name):
    save("item,week,demand,receipts,setup_cost\npin,W1,9,0,1\npin,W2,0,0,1\npin,W3,9,1,1\n")
    plant = "data.csv", "--shared-capacity", 8
    none = save("item,start,quantity\n", "none.csv")
    cli("solve", *plant, "--previous", none, "--allow-late", f"--{name}", "list.csv")
    for run in (
        cli("audit", *plant, "list.csv"),
        cli("solve", *plant, "--previous", "list.csv"),
        cli("solve", *plant, "--with", "firm=list.csv"),
    ):
        assert f"list.csv: these are {name}" in run.stderr
        assert run.exit_code == 2


def test_compare_shows_the_warnings_of_a_scenario_and_repeats_none(cli, save):
    run = cli("compare", save(PAIR), "--vs", "capacity=25", "--vs", "demand*=2")
    assert run.stderr.count("that capacity for itself") == 1
    assert run.stderr.count("read 'Part No' as item") == 1


def test_compare_and_explain_name_the_options_that_they_have_no_use_for(cli, save):
    lot = "explain", save(WEEKS), "pin", "2027-02-01"
    orders = "--orders", save("item,start,quantity\npin,2027-02-01,60\n", "orders.csv")
    assert not cli(*lot, *orders).stderr + cli(*lot, "--allow-late").stderr
    assert "--allow-late has no effect" in cli(*lot, *orders, "--allow-late").stderr
    assert "--time-limit has no effect" in cli(*lot, *orders, "--time-limit", 0).stderr
    assert "--gap has no effect" in cli(*lot, "--gap", "1%").stderr
    assert "--seed has no effect" in cli("compare", lot[1], "--vs", "cover=2", "--seed", 1).stderr
