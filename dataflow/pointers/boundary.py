"""The addresses that come from outside: what a run starts with, and what foreign code can see."""

from __future__ import annotations

from dataflow.pointers.constraints import ESCAPED, NUMBER, Constraints, Term
from dataflow.pointers.extents import ANYWHERE
from dataflow_frontend.ir.actions import Action, Call, DirectCall, Store, UnknownEffect
from dataflow_frontend.ir.cfg import CFG, Edge
from dataflow_frontend.ir.program import Program
from dataflow_frontend.ir.start_values import StartValues


def add_start_values(program: Program, constraints: Constraints) -> None:
    """A variable that is read before it is assigned may hold any number, and so any address."""
    objects, entries = constraints.objects, _entries(program, constraints)
    for cfg in program.functions.values():
        given = () if cfg in entries else (*cfg.parameters, *cfg.globals)
        for name in _read_unassigned(cfg, frozenset(given), objects.is_typed):
            constraints.include(Term(objects.named(cfg.name, name)), [NUMBER])
        for name in cfg.function.shared:
            constraints.include(ESCAPED, [Term(f"&{objects.named(cfg.name, name)}")])
    if not objects.is_typed:
        return
    stores = (edge.action for cfg in entries for edge in cfg.edges)
    initialised = {s.place.name for s in stores if isinstance(s, Store) and not s.place.path}
    foreign = {cfg.name for cfg in entries if cfg.name != "main"}
    for each in list(objects.values()):
        is_extern = each.owner is None and each.name not in initialised
        if each.kind == "aggregate" and (is_extern or each.owner in foreign):
            constraints.include(Term(f"&{each.name}", ANYWHERE, True), [NUMBER])


def add_visible_globals(program: Program, constraints: Constraints) -> None:
    """Code outside a C program may name its globals, without having been given their addresses."""
    actions = (edge.action for cfg in program.functions.values() for edge in cfg.edges)
    if not program.module.entries or any(_is_opaque(program, action) for action in actions):
        for name in program.module.globals:
            constraints.include(ESCAPED, [Term(f"&{name}")])
    is_library = any(cfg.name != "main" for cfg in program.entries)
    if constraints.objects.is_typed and (constraints.calls_outside or is_library):
        for name in program.module.globals:
            in_memory = name in constraints.taken or constraints.objects[name].kind == "aggregate"
            if in_memory and name not in program.module.private:
                constraints.include(ESCAPED, [Term(f"&{name}")])


def _is_opaque(program: Program, action: Action) -> bool:
    """Whether it stands for code of the program's own that is not at hand."""
    is_missing = isinstance(action, DirectCall) and action.function not in program.functions
    return is_missing or isinstance(action, UnknownEffect)


def _entries(program: Program, constraints: Constraints) -> list[CFG]:
    """The entries, and the functions that they never lead to, which may be analysed alone."""
    graphs = program.functions
    if not program.module.entries:
        return list(graphs.values())
    reached = dict.fromkeys(cfg.name for cfg in program.entries)
    taken = (constraints.objects[name] for name in constraints.taken)
    reached |= dict.fromkeys(each.local for each in taken if each.kind == "function")
    pending = [name for name in reached if name in graphs]
    while pending:
        for edge in graphs[pending.pop()].edges:
            if isinstance(edge.action, DirectCall) and edge.action.function not in reached:
                reached[edge.action.function] = None
                pending += [edge.action.function] * (edge.action.function in graphs)
    return [*program.entries, *(cfg for name, cfg in graphs.items() if name not in reached)]


def _read_unassigned(cfg: CFG, given: frozenset[str], is_typed: bool) -> list[str]:
    start = StartValues(name for name in cfg.variables if name not in given)
    # C's locals often get their first value through a pointer, and no run may read them before.
    by_load = start.mask(
        v for v in cfg.addressed if not is_typed or v in cfg.parameters or v in cfg.globals
    )
    by_call = by_load | start.mask(cfg.globals)

    def read_by(edge: Edge) -> int:
        mask = by_call if isinstance(edge.action, Call) else 0
        for expression in edge.action.expressions:
            mask |= start.mask(expression.variables) | (by_load if expression.loads else 0)
        return mask

    return start.read_in(cfg, read_by)
