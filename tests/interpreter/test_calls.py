import pytest

from dataflow import AddressOf, Assert, Assign, Binary, Load, Num, Output, Store, Var
from dataflow.interpreter import MAX_DEPTH, Interpreter, World
from dataflow.render.views.execution import calls_text
from dataflow_frontend.ir.actions import DirectCall, IndirectCall, PureCall
from dataflow_frontend.ir.places import FunctionAddress
from dataflow_frontend.ir.statements import Halt, If, Return
from tests.interpreter.modules import HERE, function, program

N, G, R, P, ONE = Var("n"), Var("g"), Var("r"), Var("p"), Num(1)
UP = function(
    "up",
    If(HERE, Binary("<=", N, Num(0)), [Return(HERE, Num(0))]),
    DirectCall("r", "up", (Binary("-", N, ONE),)),
    Assign("g", Binary("+", G, N)),
    Return(HERE, Binary("+", R, ONE)),
    parameters=("n",),
    returns=("result",),
)


def run(*functions, inputs=(), observe=None, **initial):
    interpreter = Interpreter(program(*functions, shared="g"))
    return interpreter.run(World(inputs), initial, observe=observe)


def test_deep_recursion_has_its_own_locals_and_shares_the_globals():
    ending = run(UP, function("main", DirectCall("r", "up", (N,))), n=20_000, g=0)
    assert ending.state == {"g": 200_010_000, "n": 20_000, "r": 20_000}


def test_endless_recursion_is_refused():
    again = DirectCall(None, "f", ())
    ending = run(function("f", again), function("main", Assign("x", ONE), again))
    assert (ending.status, ending.fault, len(ending.calls)) == ("error", None, MAX_DEPTH)
    assert calls_text(ending.calls).split("\n  ")[1:] == [
        "in f, called on line 1 (199,999 times)",
        "in f, called on line 2",
    ]


def test_an_observer_sees_each_frame():
    seen = []
    main = function("main", DirectCall("r", "up", (Num(0),)))
    run(UP, main, observe=lambda s: seen.append((s.cfg.name, s.point, s.depth, dict(s))))
    assert seen == [
        ("main", 1, 0, {}),
        ("up", 1, 1, {"n": 0}),
        ("up", 2, 1, {"n": 0}),
        ("up", 6, 1, {"n": 0, "result": 0}),
        ("main", 2, 0, {"r": 0}),
    ]


def test_several_results_and_an_undefined_function():
    two = function("two", Assign("a", ONE), PureCall("b", "other", ()), returns=("a", "b"))
    ending = run(two, function("main", DirectCall("b", "two", (), ("a",))), inputs=[7])
    assert ending.state == {"a": 7, "b": 1}


def test_halt_ends_the_run_from_a_callee():
    main = function("main", Assign("x", ONE), DirectCall(None, "f", ()), Output((ONE,)))
    ending = run(function("f", Halt(HERE, Num(5))), main)
    assert (ending.status, ending.outputs, ending.state) == ("finished", [5], {"x": 1})


def test_a_called_entry_returns_what_it_would_output():
    main = function(
        "main",
        If(HERE, N, [Return(HERE, Num(4))]),
        DirectCall("r", "main", (ONE,)),
        Return(HERE, Binary("+", R, ONE)),
        parameters=("n",),
    )
    assert run(main, n=0).outputs == [5]


def test_a_failing_run_has_its_calls_and_replays():
    main = function("main", Assign("x", ONE), DirectCall(None, "f", ()))
    ending = run(function("f", Assert(Var("x"))), main, **{"f:x": 0})
    assert (ending.function, ending.point, ending.initial) == ("f", 1, {"f:x": 0})
    assert (ending.fault.kind, ending.calls) == ("assertion", [("f", (2, 1))])


@pytest.mark.parametrize(
    ("pointer", "status", "cause"),
    [(FunctionAddress("up"), "finished", None), (Num(0), "error", "null"), (ONE, "error", None)],
)
def test_indirect_calls(pointer, status, cause):
    call = IndirectCall("r", "p", (Num(3),), P, ("up",))
    ending = run(UP, function("main", Assign("p", pointer), call, Assert(R)), g=0)
    assert (ending.status, ending.fault and ending.fault.cause) == (status, cause)


def test_pointers_reach_into_waiting_frames_but_not_ended_ones():
    inner = function("inner", Store(None, P, Num(9)), parameters=("p",))
    outer = function(
        "outer",
        DirectCall(None, "inner", (AddressOf("r"),)),
        Output((R,)),
        Return(HERE, AddressOf("r")),
        returns=("result",),
    )
    main = function("main", DirectCall("p", "outer", ()), Output((Load(None, P),)))
    ending = run(inner, outer, main)
    assert (ending.outputs, ending.fault.cause) == ([9], "dangling")
