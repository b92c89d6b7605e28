"""Quadratic objectives and general constraints in files, and Gurobi's reading of every mix of sections."""

import shutil

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support import DATA, js, lp, near, write

SAME = {"differences": []}
MPS = "NAME t\nROWS\n N o\nCOLUMNS\n x o 1\n y o 0\n{}\nENDATA\n"


def value_at(model, **point):
    write("p.sol", "".join(f"{name} {value}\n" for name, value in point.items()))
    return js("check", model, "p.sol")["model"]["ObjVal"]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("m.lp", "Min\n x + [ 2 x ^2 + 6 x * y - 4 y ^ 2 ] / 2"),
        ("m.lp", "Min\n obj: [2x^2-4y^2+6x*y]/2+x"),
        ("m.lp", "Min\n x - [ -2 x * x - 3 x * y ]/2 + [ 3 y * x - 4 y^2]/2"),
        ("m.lp", "Min\n x + 0.5 [ 2 x ^2 + 6 x * y - 4 y ^2 ]"),
        ("m.mps", MPS.format("QUADOBJ\n x x 2\n y x 3\n y y -4")),
        ("m.mps", MPS.format("QUADOBJ\n x x 2 y 3\n y y -4")),
        ("m.qps", MPS.format("QMATRIX\n x x 2\n x y 3\n y x 3\n y y -4")),
        ("m.mps", MPS.format("QSECTION o\n x x 2\n x y 3\n y y -4")),
        ("m.mps", MPS.format("ENDATA\nNAME t\nQMATRIX\n x x 2\n x y 3\n y x 3\n y y -4")),
        ("m.mps", MPS.format("QUADOBJ\n x x 2\n y y -4\n" + " x y 0.003\n" * 1000)),
    ],
)
def test_halves_and_triangles(name, text):
    assert value_at(write(name, text), x=5, y=7) == near(5 + 25 + 3 * 35 - 2 * 49)


def test_a_long_bracket_keeps_its_values_and_its_lines():
    products = "\n + 1e-1 x(1) * y -2 y ^2 + y*y" * 50
    assert value_at(write("m.lp", f"Min\n [{products} ] / 2"), **{"x(1)": 30, "y": 2}) == near(25 * (6 - 8 + 4))
    assert lp("info", write("m.lp", f"Min\n [{products}\n + y ] / 2"), code=3).err.startswith("m.lp:53: ")


def test_both_triangles_under_quadobj_add_up_with_a_warning():
    model = write("m.mps", MPS.format("QUADOBJ\n x y 3\n y x 3"))
    assert "m.mps:7: QUADOBJ lists one triangle" in lp("info", model).err and value_at(model, x=1, y=1) == 7


def test_general_constraints_as_people_type_them():
    spaced = "r = MAX ( x(1,2) , y , 3 )\n n: s = NORM ( Inf ) ( y , r )\n t = PWL ( y ) : (0, 0) (1, 2)"
    tight = "r=max(x(1,2),-1,y,\n 3)\n n:s=Norm(inf)(y, r)\n t=PWL(y):(0,0),(1,2)"
    write("a.lp", f"Min\n r\nst\n i: b = 1 -> y <= 2\nGeneral Constraints\n {spaced}\nEnd")
    write("b.lp", f"Min\n r\nGenCons\n i: b = 1 -> y <= 2\n {tight}\nEnd")
    assert js("diff", "a.lp", "b.lp") == SAME


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("m.lp", "Min\n x * y", "2: quadratic terms must stand in square brackets"),
        ("m.lp", "Min\n [ x ^3 ] / 2", "2: the power 3"),
        ("m.lp", "Min\n [ x ^2 ] / 4", "2: a bracket is divided by 2"),
        ("m.lp", "Min\n [ x ^2 + y ] / 2", "2: expected `^2`"),
        ("m.lp", "Min multi-objectives\n a:\n [ x ^2 ] / 2", "3: a quadratic objective among several"),
        (
            "m.lp",
            "Min\n x\nGeneral Constraints\n a = ABS ( x )\n g: y = EXP ( x )",
            "5: the nonlinear function EXP in g",
        ),
        ("m.lp", "Min\n x\nGeneral Constraints\n g: y = NL : ( SIN , -1 , -1 )", "4: the nonlinear function NL in g"),
        ("m.lp", "Min\n x\nGeneral Constraints\n g: y = NORM ( 0 ) ( x )", "4: the general constraint NORM 0 in g"),
        ("m.lp", "Min\n x\nGeneral Constraints\n y = ABS ( x , z )", "4: ABS takes one variable"),
        ("m.lp", "Min\n x\nGeneral Constraints\n y = AND ( x , 1 )", "4: the operands of AND are variables"),
        ("m.lp", "Min\n x\nGeneral Constraints\n y = MAX ( x+z , 1 )", "4: 'x+z' is neither"),
        ("m.lp", "Min\n x\nGeneral Constraints\n y = MAX ( x", "4: expected `,` or `)`"),
        ("m.lp", "Min\n x\nGeneral Constraints\n y = MIN ( )", "4: this MIN has no finite value"),
        (
            "m.lp",
            "Min\n x\nGeneral Constraints\n y = PWL ( x ) : (1, 0) (0, 1)",
            "4: invalid piecewise-linear constraint",
        ),
        ("m.mps", MPS.format("QMATRIX\n x y 1"), "7: QMATRIX is not symmetric in x and y"),
        ("m.mps", MPS.format("QUADOBJ\n x z 1"), "8: column z is not in COLUMNS"),
        ("m.mps", MPS.format("GENCONS\n MAX g\n x\n z"), "10: column z is not in COLUMNS"),
    ],
)
def test_refusals_give_the_line(name, text, message):
    err = lp("info", write(name, text), code=3).err
    assert err.startswith(f"{name}:{message}") and text.split("\n")[int(message.split(":")[0]) - 1].strip() in err


@st.composite
def mixed_models(draw):
    """Each kind of section may be there or not."""

    def maybe(text):
        return text if draw(st.booleans()) else ""

    costs = f"{draw(st.integers(-3, 3))} x - 2 y + {draw(st.integers(-2, 2))} n + s - b + c + r{maybe(' + 4')}"
    if several := draw(st.sampled_from([False, False, False, True])):
        rest = "Weight=1 AbsTol=0 RelTol=0"
        objective = f" multi-objectives\n first: Priority=2 {rest}\n {costs}\n"
        objective += f" second: Priority=1 {rest}\n {maybe('x + 1')}"
    else:
        objective = f"\n {costs}{maybe(' + [ 2 x ^2 + 2 x * n + 2 n ^2 ] / 2')}"
    calls = ["MAX ( x , y , 1.5 )", "MIN ( x , n )", "ABS ( x )", "NORM ( 1 ) ( x , y )", "NORM ( Inf ) ( x , n )"]
    call = draw(st.sampled_from([*calls, "PWL ( x ) : (-1, 3) (0, 0) (2, 1)"]))
    logical = draw(st.sampled_from(["AND", "OR"]))
    parts = [
        f"Minimize{objective}\nSubject To\n cap: x + y + n <= 9\n",
        maybe(" two: -1.1 <= x - y <= 3.3\n") + maybe(" open: x + s <= inf\n") + maybe(" empty: >= -1\n"),
        maybe(" if: b = 1 -> 1 <= y + s <= 2\n") + maybe(" iff: c = 0 <-> n = 2\n"),
        maybe("Lazy Constraints 2\n late: 0 <= y - n <= 4\n") + maybe("User Cuts\n cut: x + y <= 99\n"),
        "Bounds\n -3 <= x <= 5\n y <= 6\n -2 <= n <= 4\n 1 <= s <= 3\n -20 <= r <= 20\nBinaries\n b c\n",
        "Generals\n n" + maybe(" s") + "\n" + maybe("Semi-continuous\n s\n") + maybe("SOS\n set: S1 :: x:1 y:2\n"),
        "" if several else maybe("PWLObj\n y: (0, 0) (2, -5) (6, -6)\n"),
        maybe(f"General Constraints\n r = {call}\n" + maybe(f" c = {logical} ( b )\n")),
        "" if several else maybe("Scenario base\nScenario low\nSubject To\n cap: <= 4\nBounds\n x >= -inf\n"),
    ]
    return "".join(parts) + "End\n"


@given(mixed_models())
def test_every_mix_of_sections_is_read_back(text):
    lp("write", write("m.lp", text), "a.mps")
    lp("write", "a.mps", "b.lp")
    assert js("diff", "m.lp", "b.lp") == SAME


def gurobi_optimum(path):
    gurobipy = pytest.importorskip("gurobipy")
    with gurobipy.Env(params={"OutputFlag": 0, "MIPGap": 0}) as env, gurobipy.read(path, env) as model:
        model.optimize()
        return model.ScenNObjVal if model.NumScenarios else model.ObjVal


@settings(max_examples=24)
@given(mixed_models())
def test_gurobi_reads_every_mix_of_sections_to_our_optimum(text):
    report = js("solve", write("m.lp", text), "MIPGap=0", "Confirm=0")
    ours = report["scenarios"][0]["ScenNObjVal"] if "scenarios" in report else report["model"]["ObjVal"]
    for name in ("out.lp", "out.mps"):
        lp("write", "m.lp", name)
        assert gurobi_optimum(name) == near(ours, 1e-5)


def test_scenarios_come_last_in_mps():
    lp("write", shutil.copy(DATA / "other_tools" / "scenario_sos.lp", "."), "out.mps")
    assert gurobi_optimum("out.mps") == 12
