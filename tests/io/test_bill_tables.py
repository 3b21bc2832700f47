"""Bills and routings as ERPs export them."""

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lotsizing as ls
from tests.support.tables import CENTRES, DEMAND, read

pytestmark = [
    pytest.mark.usefixtures("folder"),
    pytest.mark.filterwarnings("ignore::lotsizing.InputWarning"),
]

NAMES = ["pump", "fan", "0042", "größe 5", "Total Care", "A-1", "seal"]


@st.composite
def bills(draw):
    """Each parent's lines. An item takes only items that follow it, so there is no cycle."""
    bill, reached = {}, set(NAMES[:2])
    for k, name in enumerate(NAMES[:-1]):
        later = st.sampled_from(NAMES[max(k + 1, 2) :])
        amounts = st.sampled_from([1, 2, 0.3, 12.5, 1200])
        if name in reached and (
            lines := draw(st.dictionaries(later, amounts, min_size=int(k == 0), max_size=3))
        ):
            bill[name] = lines
            reached |= lines.keys()
    return bill


@settings(max_examples=40)
@given(bill=bills(), random=st.randoms(use_true_random=False), mark=st.sampled_from(["", "."]))
def test_a_bill_is_the_same_in_each_layout_and_order_of_rows(bill, random, mark):
    def mixed(values):
        return random.sample(list(values), len(values))

    def indented(name, level, quantity):
        yield f"{mark * level}{level}", name, quantity
        for component, amount in mixed(bill.get(name, {}).items()):
            yield from indented(component, level + 1, amount)

    pairs = mixed([(parent, *line) for parent, lines in bill.items() for line in lines.items()])
    merged = [
        ("" if k else parent, *line)
        for parent in mixed(bill)
        for k, line in enumerate(mixed(bill[parent].items()))
    ]
    tree = [row for top in mixed(NAMES[:2]) for row in indented(top, 0, "")]
    first, *others = (
        read(options, DEMAND + "fan,1,2\n", bom="\n".join(map(";".join, [headings, *texts])))
        for options, headings, rows in (
            ("", ["Parent", "Component", "Qty"], pairs),
            ("--fill-down", ["Parent", "Component", "Qty"], merged),
            ("", ["Level", "Item", "Qty per"], tree),
        )
        for texts in [[list(map(str, row)) for row in rows]]
    )
    assert first.bill() == bill
    assert [other.plant for other in others] == [first.plant] * 2


@pytest.mark.parametrize(
    ("options", "text", "quantity"),
    [
        ("", "parent,Base qty,component,qty,Scrap %\npump,100,seal,300,10", 3.3),
        ("", "parent,component,qty,scrap\npump,seal,3,0.1", 3.3),
        ("", "BillNo,ComponentItemCode,QuantityPerBill,ScrapPercent\npump,seal,3,10", 3.3),
        ("", "Assembly,Member Item,Member Quantity,Component Yield\npump,seal,2,80%", 2.5),
        ("", "Material;Basismenge;Position;Komponente;Menge\npump;100;10;seal;2,5", 0.025),
        ("", "Material,Item,Component,Quantity\npump,0010,seal,2", 2),
        ("", "Article parent;Article composant;Quantité;Taux de rebut (%)\npump;seal;2,5;4", 2.6),
        ("", "Producto terminado;Materia prima;Cantidad;% Merma\npump;seal;2;10", 2.2),
        ("", "Codice padre;Codice figlio;Quantità;% Scarto\npump;seal;2;10", 2.2),
        ("", "Hoofdartikel;Onderdeel;Aantal;Uitval %\npump;seal;2;10", 2.2),
        ("", "Produto;Componente;Quantidade;Qtd. Base\npump;seal;2;4", 0.5),
        ("", "parent,component,Qty per 100\npump,seal,250", 2.5),
        ("", "parent,component,qty\npump,seal,0.1\npump,seal,0.2", 0.3),
        ("", "Level,Item,Qty per,Extended qty\n0,pump,1,1\n1,seal,2,2", 2),
        ("", "parent,component,qty,Valid to\npump,seal,9,2027-02-28\npump,seal,2,9999-12-31", 2),
        ("", "parent,component,qty,Valid from\npump,seal,2,2027-03-01\npump,seal,9,2027-03-02", 2),
        ("--where Plant=2", "parent,Plant,component,qty\npump,1,seal,9\npump,2,seal,2", 2),
        (
            "--column bom:base_quantity=Menge",
            "Produkt,Menge,Stücklistenpositionen/Komponente,Stücklistenpositionen/Menge\n"
            "pump,2,seal,5",
            2.5,
        ),
    ],
)
def test_a_line_has_the_quantity_for_one_unit(options, text, quantity):
    assert read(options, bom=text).bill() == {"pump": {"seal": quantity}}


def test_a_base_quantity_is_filled_down_with_its_parent():
    text = "parent,Base quantity,component,qty\npump,2,rotor,6\n,,seal,4\nrotor,,blade,5"
    bill = read("--fill-down", bom=text).bill()
    assert bill == {"pump": {"rotor": 3, "seal": 2}, "rotor": {"blade": 5}}


PAIRS = "parent,component,qty"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"{PAIRS}\npump,rotor,1\n,seal,2", "cell A3.*--fill-down"),
        (f"{PAIRS}\npump,rotor,1\nrotor,blade,1\nblade,rotor,1", "rotor.*blade.*rotor"),
        (f"{PAIRS}\npump,rotor,1\nROTOR,blade,1", "'ROTOR' the item 'rotor'"),
        (f"{PAIRS}\npump,rotor,", "cell C2, qty: is blank"),
        (f"{PAIRS}\npump,rotor,-1", "cell C2, qty: must be 0 or more"),
        ("level,item,qty\n0,,1\n1,seal,1", "cell B2, item: is blank"),
        ("level,item,qty\n0,pump,\n2,seal,1", "no row of level 1"),
        (
            "level,item,qty\n0,pump,\n1,a,1\n2,c,1\n1,b,1\n2,a,1\n3,c,2",
            "a takes 2 of c here, and 1 at B4",
        ),
        (f"{PAIRS},Operation\npump,seal,1,10\npump,seal,1,20", "--where Operation=10"),
        (f"{PAIRS},Alternative\npump,seal,1,1\npump,ring,1,2", "--column method=Alternative"),
        ("parent,Revision,component,qty\npump,A,seal,1\npump,B,ring,1", "--where Revision=A"),
        (f"{PAIRS},BOM No\npump,seal,1,B1\npump,seal,2,B2\nseal,ring,1,B3", "BOM No!=B2"),
        (f"{PAIRS},EFF_END_DT\npump,seal,1,2021-01-01\npump,ring,1,", "valid_to=EFF_END_DT"),
        (f"{PAIRS},Conversion factor\npump,seal,1,12", "Conversion factor: is not used"),
        (f"{PAIRS},Zuschlag\npump,seal,1,5%", "--column scrap=Zuschlag"),
        (f"{PAIRS},Schwund\npump,seal,1,0.05", "--column scrap=Schwund"),
        (f"{PAIRS},Scrap %,Operation scrap %\npump,seal,1,5,5", "Operation scrap %: is not used"),
        (f"{PAIRS},QUANTITYDENOMINATOR\npump,seal,1,10", "base_quantity=QUANTITYDENOMINATOR"),
        (f"{PAIRS},Fixed quantity\npump,seal,1,X", "Fixed quantity: is not used"),
        (f"{PAIRS},Type\npump,seal,1,Part\npump,chips,1,By-product", "Type!=By-product"),
        ("parent,component,Qty (per batch)\npump,seal,250", "no base_quantity"),
        ("parent,component,Quantity (%)\npump,seal,25", r"quantity \(per 100\)="),
        (f"{PAIRS},UoM\npump,oil,1,kg\npump,rotor,1,pcs\nrotor,oil,5,g", "'g' here, and in 'kg'"),
        ("Production BOM No.,Type,No.,Quantity per\npump,Item,seal,2", "--column component=No.$"),
    ],
)
def test_a_bill_that_could_be_misread_is_refused(text, words):
    with pytest.raises(ls.InvalidInstance, match=words):
        read(bom=text)


def test_a_loss_is_seen_after_a_thousand_lines_without_one():
    lines = "".join(f"other,part {k},1,0\n" for k in range(1200))
    with pytest.raises(ls.InvalidInstance, match="--column scrap=Schwund"):
        read(bom=f"{PAIRS},Schwund\n{lines}pump,seal,1,0.05")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"{PAIRS}\npump,seal,1\npump,seal,2", "summed 1 component"),
        (f"{PAIRS},Price\npump,seal,1,4.5", "--with items="),
        (f"{PAIRS},Valid to\npump,seal,1,2027-03-05", "until within the horizon"),
        (f"{PAIRS}\npump,seal,1\nfan,blade,x", "skipped the bills of fan"),
    ],
)
def test_what_a_bill_leaves_open_gets_a_warning(text, words):
    assert words in read(bom=text).said


def test_the_bill_serves_each_method_but_a_supplier():
    methods = "item,method,unit cost\npump,old line,1\npump,new line,2\npump,buy,9"
    pump = read(bom=f"{PAIRS}\npump,seal,2", methods=methods)["pump"]
    assert [dict(each.components) for each in pump.methods] == [{"seal": 2}, {"seal": 2}, {}]


@pytest.mark.parametrize(
    "text",
    [
        "item,resource,setup time,unit time\npump,saw,0.5,0.1",
        "Item,Resource,Setup,Run,Lot Size,Parallel machines,Efficiency\npump,saw,0.5,0.1,1,1,100",
        "Item,Work center,Setup (h),Hours per 100\npump,saw,0.5,10\npump,,0,0",
        "Item,Work center,Setup min,Run sec\npump,saw,30,360",
        "Item,Work center,Setup hrs,Pieces per hour\npump,saw,0.5,10",
        "Item,Work center,Setup,Unit,Run time,Unit\npump,saw,30,MIN,0.1,H",
        "Item,Work center,Setup (h),Run time,Unit\npump,saw,0.5,600,min/100 pcs",
        "Item,Manufacturing Work Center,Setup Time (Min),Run Rate (Min/Unit)\npump,saw,30,6",
        "Material;Arbeitsplatz;Basismenge;Rüstzeit (min);Maschinenzeit (h)\npump;saw;100;30;10",
        "Article;Poste de charge;Temps de réglage (h);Temps opératoire (min)\npump;saw;0,5;6",
        "Artículo;Recurso;Tiempo preparación (min);Tiempo por unidad (min)\npump;saw;30;6",
        "Articolo;Centro di lavoro;Tempo attrezzaggio (min);Tempo ciclo (sec)\npump;saw;30;360",
        "Artikel;Werkplek;Insteltijd (min);Stuktijd (min/100 st)\npump;saw;30;600",
    ],
)
def test_an_operation_has_its_times_in_the_unit_of_the_capacity(text):
    ((step,),) = (each.operations for each in read(routings=text)["pump"].methods)
    assert (step.resource, step.setup_time[0], step.unit_time[0]) == ("saw", 0.5, 0.1)


def test_a_lot_loads_each_operation_and_pays_for_each_setup():
    text = "item,op,resource,unit time,setup cost,offset\npump,20,lathe,2,0.2,1\npump,10,saw,1,0.1,"
    (method,) = read("--set lead_time=1", routings=text)["pump"].methods
    assert [(each.resource, each.offset) for each in method.operations] == [
        ("saw", 0),
        ("lathe", 1),
    ]
    assert method.setup_cost.tolist() == [0.3, 0.3]


STEPS = "item,op,resource,unit time"


def test_operations_of_an_item_that_is_not_planned_get_a_warning():
    said = read(routings=f"{STEPS}\npump,10,saw,1\npumb,20,lathe,1").said
    assert "skipped the operations of pumb" in said


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"{STEPS}\npump,10,saws,1", "cell C2.*did you mean saw"),
        (f"{STEPS}\npump,10,saw,1\npump,10,lathe,1", "operation 10 is repeated"),
        (f"{STEPS},offset\npump,10,saw,1,2", "cell E2, offset"),
        (f"{STEPS},Einrichten\npump,10,saw,1,2", "--column setup_time=Einrichten"),
        (f"{STEPS},Cavities\npump,10,saw,1,4", "--column base_quantity=Cavities"),
        (f"{STEPS},Version\npump,10,saw,1,1\npump,20,saw,1,2", "--where Version=1"),
    ],
)
def test_a_routing_that_could_be_misread_is_refused(text, words):
    with pytest.raises(ls.InvalidInstance, match=words):
        read(routings=text)


def test_each_kind_can_be_a_data_frame():
    tables = {
        "bom": f"{PAIRS}\npump,seal,0.1",
        "routings": f"{STEPS}\npump,10,saw,0.3",
        "stock": "item,qty\nseal,4",
        "sales_orders": "item,date,qty\npump,2027-03-08,25",
        "calendar": "resource,date,hours\nsaw,2027-03-01,8\nsaw,2027-03-08,9",
        "resources": CENTRES,
    }
    from_files = read(**tables).plant
    frames = {kind: pd.read_csv(f"{kind}.csv") for kind in tables}
    assert ls.read_plant(pd.read_csv("demand.csv"), with_tables=frames) == from_files
    assert from_files.resources[0].capacity.tolist() == [8, 9]


@pytest.mark.parametrize(
    ("last", "more"),
    [("pump,Total,4", {"Total": 4}), ("pump,Total,0.3", {}), (",Total,7", {}), ("Total,,0.3", {})],
)
def test_a_line_called_total_is_a_component_unless_it_sums_the_others(last, more):
    bill = read(bom=f"parent,component,quantity\npump,seal,0.1\npump,bolt,0.2\n{last}").bill()
    assert bill == {"pump": {"seal": 0.1, "bolt": 0.2} | more}
