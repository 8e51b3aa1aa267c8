"""What can be done at each module, and at what cost, in the diagram kernel's units of work (about 0.1 µs)."""

from optbound.questions.question import End
from optbound.selection.modular.allocation import Option
from optbound.selection.modular.views import Module, Tree

# Tuning: benchmarks/modular_choice.py.
MOST_EFFORT = 1 << 32
_CALL = 1000  # what any method costs on the smallest module
_PASS = 5000, 10  # over a list: once, and for each of its entries
_LISTING = 60_000, 2000  # to derive a list: once, and for each input of a gate
_FIRST_TRY = 4096, 32  # for an exact diagram: once, and for each input of a gate
_TRUNCATE_FROM = 1 << 16  # the effort that must have failed to give an exact diagram
_EXACT_UP_TO = 1 << 22  # beyond this, an exact diagram is reached only by truncating less and less


def options_for(tree: Tree, end: End, allowance: float, trying: bool) -> dict[int, list[Option]]:
    """The options of every module. Unless `trying`, an exact diagram is offered only if it was built."""
    options = {}
    for node, module in tree.modules.items():
        children = tree.children(node)
        options[node] = own = [free_option(tree, node, end)]
        if module.plain:
            continue
        if exact := exact_option(tree, node, trying):
            own.append(exact)
        effort = _TRUNCATE_FROM + _FIRST_TRY[1] * module.circuit.size
        dear = not module.diagrams.exact and module.diagrams.failed >= _TRUNCATE_FROM
        while dear and effort <= min(allowance, MOST_EFFORT):
            own.append(Option(node, "diagram", effort, children, effort=effort // 2))
            effort *= 2
        own += [Option(node, name, cost, children) for name, cost in _list_costs(module, end).items()]
        if tree.coherent and children:
            costs, inputs = _list_costs(tree.module(node, children), end), tree.children(node, children)
            costs.pop("esary-proschan", None)  # which flattening cannot improve
            own += [Option(node, name, cost, inputs, children) for name, cost in costs.items()]
    return options


def exact_option(tree: Tree, node: int, trying: bool) -> Option | None:
    """A product, or the exact diagram. One that is not yet built is priced by the work that has failed."""
    module, children = tree.modules[node], tree.children(node)
    if module.plain:
        return Option(node, "exact", 0, children)
    built, failed = module.diagrams.exact, module.diagrams.failed
    if not built and not (trying and failed < max(_EXACT_UP_TO, 64 * module.circuit.size)):
        return None
    effort = max(_FIRST_TRY[0] + _FIRST_TRY[1] * module.circuit.size, 4 * failed)
    # After one failure, the next try may well fail in every order too.
    work = built.work if built else 3 * effort if failed else effort
    return Option(node, "exact", _CALL + work, children, effort=effort)


def free_option(tree: Tree, node: int, end: End) -> Option:
    """One pass over the gates, which every module gets whatever the allowance."""
    module = tree.modules[node]
    method = "max-min" if end == "lower" and module.coherent and module.associated else "frechet"
    return Option(node, "exact" if module.plain else method, 0, tree.children(node))


def _list_costs(module: Module, end: End) -> dict[str, int]:
    costs = {}
    for method in module.list_methods:
        listed = module.system.cuts if method.side_for(end) == "cuts" else module.system.paths
        listing = 0 if listed else _LISTING[0] + _LISTING[1] * module.circuit.size
        passes = method.module_cost or 0
        costs[method.name] = listing + _PASS[0] + round(passes * (_CALL + _PASS[1] * module.circuit.size))
    return costs
