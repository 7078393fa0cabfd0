"""Setting an analysis up for a whole program."""

from __future__ import annotations

import copy
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from types import MethodType
from typing import Any, cast

from dataflow.core.analysis import Analysis, Compiled, Transfer, in_set
from dataflow.core.lattice import Lattice
from dataflow.core.pointwise import FrozenMap
from dataflow.interprocedural.call_graph import CallGraph
from dataflow.interprocedural.call_sites import CallSite
from dataflow.interprocedural.supergraph import Supergraph
from dataflow_frontend.ir.cfg import CFG

Crossing = tuple[Callable[[Any], Any], Callable[[Any, Any], Any]]


class Binding:
    """An analysis that keeps frames apart by itself is set up once for each function.

    `parts` has each function as the analysis sees it, and `sites` the calls on each of its edges.
    """

    def __init__(self, analysis: Analysis[Any], calls: CallGraph) -> None:
        self.analysis, self.calls = analysis, calls
        self.parts: Mapping[CFG, CFG] = self._parts()
        self.sites = {cfg: self._sites_in(cfg) for cfg in calls.graphs}
        self._bound: dict[CFG, Analysis[Any]] = {}
        self._hooks = [cast(MethodType, analysis._hook(h)).__func__ for h in ("enter", "combine")]

    def _parts(self) -> Mapping[CFG, CFG]:
        return {cfg: cfg for cfg in self.calls.graphs}

    def _sites_in(self, cfg: CFG) -> dict[int, list[CallSite]]:
        calls, caller = self.calls, self.parts[cfg]
        sites: dict[int, list[CallSite]] = {}
        for number, edge in enumerate(caller.edges):
            for name in calls.called_by(edge):
                callee = self.parts[calls.callees[name]]
                is_recursive = calls.is_recursive(cfg.name, name)
                site = CallSite(edge, caller, callee, calls.modified(name), is_recursive)
                sites.setdefault(number, []).append(self._adapted(site))
                if name in calls.halting:
                    sites[number].append(replace(sites[number][-1], halts=True))
        return sites

    def _adapted(self, site: CallSite) -> CallSite:
        return site

    def all_sites(self) -> list[CallSite]:
        return [site for each in self.sites.values() for some in each.values() for site in some]

    def shown(self, cfg: CFG) -> Analysis[Any]:
        """The analysis that shows the decoded values of `cfg`."""
        if cfg not in self._bound:
            self._bound[cfg] = self.analysis.on(cfg)
        return self._bound[cfg]

    def compiled(self, cfg: CFG) -> Compiled[Any]:
        return replace(self.shown(cfg)._compile(), decode=self.shown(cfg)._within_frame)

    def lattice(self, cfg: CFG) -> Lattice[Any]:
        return self.shown(cfg)._lattice_across_calls()

    def common_lattice(self) -> Lattice[Any]:
        """One for the values of all functions."""
        whole = Supergraph(self.calls.graphs, self.calls.entries, apart=False).whole(())
        return self.analysis.on(whole)._lattice_across_calls()

    def crossing(self, cfg: CFG, site: CallSite) -> Crossing:
        return self._by_hooks(self.shown(cfg), site)

    def _by_hooks(self, bound: Analysis[Any], site: CallSite) -> Crossing:
        enter, combine = (partial(hook, bound, site) for hook in self._hooks)
        return (
            lambda value: None if value is None else enter(value),
            lambda value, end: None if value is None or end is None else combine(value, end),
        )


class WholeBinding(Binding):
    """Any other is set up once, on the supergraph, so that all functions have one lattice.

    Unless it has its own `enter` and `combine`, no two functions there share the name of a local.
    """

    def __init__(self, analysis: Analysis[Any], calls: CallGraph) -> None:
        apart = not all(map(analysis._defines, ("enter", "combine")))
        self.supergraph = Supergraph(calls.graphs, calls.entries, apart)
        super().__init__(analysis, calls)
        passing = (e for site in self.all_sites() for e in (*site._passing, *site._passing_back))
        self.whole = analysis.on(self.supergraph.whole(passing if apart else ()))
        self._boundary = self.whole.boundary()
        self._variables = frozenset(self.whole.graph.variables)
        self._by_variable = type(self._boundary) in (frozenset, set, dict, FrozenMap)

    def _parts(self) -> Mapping[CFG, CFG]:
        return self.supergraph.parts

    def _adapted(self, site: CallSite) -> CallSite:
        return replace(site, _named_apart=self.supergraph.apart)

    def shown(self, cfg: CFG) -> Analysis[Any]:
        return super().shown(cfg) if self._by_variable else set_on(self.whole, cfg)

    def compiled(self, cfg: CFG) -> Compiled[Any]:
        own = dict(zip(self.parts[cfg].variables, cfg.variables, strict=True))
        decode = partial(self._in_own_names, own) if self._by_variable else _same
        transfer = Transfer(self.whole.effect, self.parts[cfg].edges)

        def holds(value: Any, fact: Any) -> bool:
            return in_set(decode(value), fact)

        return Compiled(self.whole.lattice, self._boundary, transfer, decode, holds)

    def _in_own_names(self, own: Mapping[str, str], value: Any) -> Any:
        """A set of variables, or a map from them, without those of other functions."""
        kept: Sequence[Any] = [key for key in value if key in own or key not in self._variables]
        if not isinstance(value, Mapping):
            return frozenset(own.get(key, key) for key in kept)
        entries = {own.get(key, key): value[key] for key in kept}
        return FrozenMap(entries, value._bottom) if isinstance(value, FrozenMap) else entries

    def lattice(self, cfg: CFG) -> Lattice[Any]:
        return self.whole.lattice

    def common_lattice(self) -> Lattice[Any]:
        return self.whole.lattice

    def crossing(self, cfg: CFG, site: CallSite) -> Crossing:
        return self._by_hooks(self.whole, site)


def set_on(whole: Analysis[Any], cfg: CFG) -> Analysis[Any]:
    """An analysis that was set up for the supergraph, as that of one function."""
    shown = copy.copy(whole)
    shown.graph = cfg
    return shown


def _same(value: Any) -> Any:
    return value
