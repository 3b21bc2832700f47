import shlex


def test_the_options_that_it_shows_read_the_file(cli, save):
    name = save(
        "Thing,When,Wanted now\na,2027-01-04,5\na,2027-01-04,\na,2027-01-18,-6\n"
        "b,2027-01-04,7\nb,2027-01-04,1\n"
    )
    run = cli("inspect", name)
    assert run.exit_code == 2
    assert "2 items, 3 periods, total demand 13" in run.stdout
    options = next(line for line in run.stdout.splitlines() if line.startswith("  --"))
    again = cli("inspect", name, *shlex.split(options))
    assert again.exit_code == 0
    assert "Needs" not in again.stdout
    assert cli("solve", name, *shlex.split(options)).exit_code == 0


def test_a_bad_item_is_shown_beside_the_good_ones(cli, save):
    run = cli("inspect", save("sku,note,W1,W2\na,x,5,6\nb,y,7,many\n"), "--ignore", "note")
    assert run.exit_code == 2
    lines = [" ".join(line.split()) for line in run.stdout.splitlines()]
    assert {"sku item", "note ignored", "W1 to W2 periods", "a 2 W1 W2 11"} <= set(lines)
    assert "item b: cell D3, demand: 'many' is not a number" in " ".join(lines)


def test_json_has_items_but_no_headings(cli):
    run = cli("inspect", "instances/paper-example.json")
    assert (run.exit_code, "heading" in run.stdout) == (0, False)
    assert "1 item, 3 periods, total demand 7" in run.stdout


def test_every_command_that_takes_a_file_reads_an_export(cli, save):
    options = [save("When,Wanted\n2027-01-04,2\n2027-01-05,1\n2027-01-11,1\n"), "--bucket", "week"]
    options += shlex.split("--column period=When --column demand=Wanted")
    options += shlex.split("--set setup_cost=9 --set holding_cost=1 --set capacity=5")
    assert "cost 10" in cli("solve", *options, "-o", "plan.csv").stdout
    assert "cost 10, which is optimal" in cli("audit", *options, "plan.csv").stdout
    assert "agree" in cli("verify", *options).stdout
    assert cli("export", *options, "-o", "model.lp").exit_code == 0
    assert cli("tables", *options).exit_code == 0
