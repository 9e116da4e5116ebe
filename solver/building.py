"""From a problem to its network: the chains, their arcs, and what each arc costs."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from operator import attrgetter

import numpy as np

from railhorizon.scenarios.arrays import NONE, Flags, Floats, Ints, integers, offsets, ranges
from railhorizon.scenarios.compiling import borrowing_kernel
from railhorizon.scenarios.railway import Transition
from railhorizon.scenarios.railway.working_timetable import numbered
from railhorizon.solver.arrays import Indexes
from railhorizon.solver.model.compositions import Catalogue, catalogue
from railhorizon.solver.model.graph import Graph, Network
from railhorizon.solver.model.halving import halved
from railhorizon.solver.model.ledger import ledger
from railhorizon.solver.model.link_table import link_table
from railhorizon.solver.model.stages import StageTable, stage_table
from railhorizon.solver.model.templates import Templates, link_templates
from railhorizon.solver.objective.arc_costs import exchange_costs, move_costs, stage_costs
from railhorizon.solver.objective.instructions import InstructionCosts, as_cancellations
from railhorizon.solver.problem import Problem, Solution


def build_network(problem: Problem) -> Network:
    known = catalogue(problem.railway, problem.timetable)
    stages, chain_start = stage_table(problem, known)
    templates = link_templates(problem, known, stages)
    if any(map(attrgetter("exchange"), problem.timetable.transitions)):
        return with_halved_links(problem, known, stages, chain_start, templates, ())[0]
    return network_of(problem, known, stages, chain_start, templates)


def with_halved_links(
    problem: Problem,
    known: Catalogue,
    stages: StageTable,
    chain_start: Ints,
    templates: Templates,
    turnings: Collection[Transition],
) -> tuple[Network, list[int]]:
    """Halves the links that allow an exchange, and those of these turnings. Also gives each one's first half."""

    def links_of(transitions: Iterable[Transition]) -> Flags:
        return np.isin(stages.links.arriving, stages.timetable.table.rows([each.arriving for each in transitions]))

    exchanging = links_of(each for each in problem.timetable.transitions if each.exchange and each.shunting)
    exchanging &= stages.links.decided_at <= problem.window_end
    flags = exchanging, links_of(turnings), ~links_of(each for each in turnings if not each.shunting)
    cut = halved(problem.railway, known, stages, chain_start, templates, *flags)
    network = network_of(problem, known, cut.stages, cut.chain_start, cut.templates)
    # The second half pays for the shunting of both.
    graph, links, firsts = network.graph, cut.stages.links, integers(cut.halves)
    sizes = np.diff(graph.link_start)
    graph.cost[ranges(graph.link_start[firsts], sizes[firsts])] = 0
    arcs, link = ranges(graph.link_start[firsts + 1], sizes[firsts + 1]), np.repeat(firsts + 1, sizes[firsts + 1])
    uncoupled, move = np.concatenate([firsts[:0], *(each.uncoupled for each in cut.halves.values())]), graph.move[arcs]
    both = exchange_costs(problem, known, stages.timetable, links, np.array([link, uncoupled, np.maximum(-move, 0)]))
    second = move_costs(problem, known, stages.timetable, links).at(link, move)
    graph.cost[arcs] += np.where(uncoupled == np.maximum(move, 0), 0, both - second)
    return network, list(cut.halves)


def network_of(
    problem: Problem, known: Catalogue, stages: StageTable, chain_start: Ints, templates: Templates
) -> Network:
    links = stages.links
    # A chain's first node has no stage. It is like its last: without trips, and so without units or cost.
    layer_stage = np.insert(np.arange(len(links)), chain_start[:-1], chain_start[1:] - 1)
    layer_options = stages.option_set[layer_stage]
    option_counts = integers(map(len, stages.option_sets))
    layer_sizes = option_counts[layer_options]
    node_start = offsets(layer_sizes)
    options = integers([number for options in stages.option_sets for number in options])
    node_composition = options[ranges(offsets(option_counts)[layer_options], layer_sizes)]

    kind_sizes = integers(arcs.shape[1] for arcs in templates.arcs)
    link_start = offsets(kind_sizes[templates.kind])
    tail, head, move = np.empty((3, link_start[-1]), np.int32)
    cost = np.empty(link_start[-1])
    book = ledger(problem, links.station, links.taken_at, links.freed_at)
    graph = Graph(
        chain_start,
        link_start,
        node_start,
        tail,
        head,
        move,
        cost,
        book.couple_slot,
        book.release_slot,
        known.without_rear,
        known.rear_type,
        known.units,
    )
    template_arcs = np.ascontiguousarray(np.concatenate([np.empty((3, 0), np.int32), *templates.arcs], axis=1).T)
    node_cost = stage_costs(problem, known, stages)[node_composition, np.repeat(layer_stage, layer_sizes)]
    shunting = move_costs(problem, known, stages.timetable, links)
    _lay_arcs(graph, template_arcs, offsets(kind_sizes)[templates.kind], node_cost, shunting.row, shunting.table)
    network = Network(problem, known, stages, node_composition, graph, book)
    if not problem.instructions:
        return network
    instructions, changes = InstructionCosts(network), network.changes_of(np.arange(len(cost)))
    cost += instructions.costs(*changes)
    return replace(network, disobeying=as_cancellations(problem.weights) * instructions.disobeyed(*changes))


@borrowing_kernel
def _lay_arcs(
    graph: Graph, template_arcs: Indexes, template_start: Ints, node_cost: Floats, cost_row: Ints, move_cost: Floats
) -> None:
    """Copies each link's template into the graph, between the nodes of its two layers."""
    for chain in range(len(graph.chain_start) - 1):
        for link in range(graph.chain_start[chain], graph.chain_start[chain + 1]):
            tails, heads = graph.node_start[link + chain], graph.node_start[link + chain + 1]
            first, row = graph.link_start[link], cost_row[link]
            for arc in range(first, graph.link_start[link + 1]):
                template = template_start[link] + arc - first
                head, move = heads + template_arcs[template, 1], template_arcs[template, 2]
                graph.tail[arc], graph.head[arc], graph.move[arc] = tails + template_arcs[template, 0], head, move
                graph.cost[arc] = node_cost[head] + move_cost[row, move]


def without_trains(problem: Problem) -> Solution | None:
    """The only solution if no train starts within the window: every unit stays where it is."""
    links = link_table(numbered(problem.railway, problem.timetable))
    if ((links.arriving == NONE) & (links.decided_at <= problem.window_end)).any():
        return None
    nothing = integers(())
    book = ledger(problem, nothing, nothing, nothing)
    cost = book.off_balance_cost(book.floor)
    return Solution({}, cost, cost, "optimal")
