"""What can be done at each module, and at what cost, in the diagram kernels' units of work (about 0.1 µs)."""

from optbound.bounds.modular.diagrams import MOST_EFFORT
from optbound.bounds.modular.module import End, Module, side_for
from optbound.bounds.modular.tree import Tree
from optbound.selection.modular.allocation import Option

_CALL = 1000  # what any method costs on the smallest module
_PASSES = {"esary-proschan": 1, "hunter": 6, "second-order": 10, "pairing": 20}
_PASS = 5000, 10  # over a list: once, and for each of its entries
_LISTING = 60_000, 2000  # to derive a list: once, and for each input of a gate
_TRUNCATE_FROM = 1 << 16  # the effort that must have failed to give an exact diagram
_EXACT_UP_TO = 1 << 22  # beyond this, an exact diagram is reached only by truncating less and less


def options_for(tree: Tree, end: End, allowance: float, trying: bool) -> dict[int, list[Option]]:
    """The options of every module. Unless `trying`, an exact diagram is offered only if it was built."""
    options = {}
    for module in tree.modules:
        part, children = tree.part(module), tree.children(module)
        options[module] = own = [free_option(tree, module, end)]
        if part.plain:
            continue
        diagrams = part.diagrams
        if exact := exact_option(tree, module, trying):
            own.append(exact)
        effort = _TRUNCATE_FROM + 32 * part.size
        while (
            diagrams.work is None
            and diagrams.failed >= _TRUNCATE_FROM
            and effort <= min(allowance, MOST_EFFORT)
        ):
            own.append(Option(module, "diagram", effort, children, effort=effort // 2))
            effort *= 2
        methods = _list_methods(part)
        own += [Option(module, method, _cost(part, method, end), children) for method in methods]
        if tree.coherent and children:
            flat, inputs = tree.part(module, children), tree.children(module, children)
            for method in _list_methods(flat):
                if method != "esary-proschan":  # which flattening cannot improve
                    own.append(Option(module, method, _cost(flat, method, end), inputs, children))
    return options


def exact_option(tree: Tree, module: int, trying: bool) -> Option | None:
    part, children = tree.part(module), tree.children(module)
    if part.plain:
        return Option(module, "exact", 0, children)
    work, effort = part.diagrams.work, part.diagrams.effort
    if work is None and not (trying and part.diagrams.failed < max(_EXACT_UP_TO, 64 * part.size)):
        return None
    if work is None:  # after one failure, the next try may well fail in every order too
        work = 3 * effort if part.diagrams.failed else effort
    return Option(module, "exact", _CALL + work, children, effort=effort)


def free_option(tree: Tree, module: int, end: End) -> Option:
    """One pass over the gates, which every module gets whatever the allowance."""
    part = tree.part(module)
    method = "max-min" if end == "lower" and part.coherent and part.associated else "frechet"
    return Option(module, "exact" if part.plain else method, 0, tree.children(module))


def _list_methods(part: Module) -> list[str]:
    if not part.coherent:
        return []
    methods = ["esary-proschan", "pairing"] if part.associated else []
    return [*methods, "hunter", "second-order"]


def _cost(part: Module, method: str, end: End) -> int:
    listed = part.system.cuts if side_for(method, end) == "cuts" else part.system.paths
    listing = 0 if listed else _LISTING[0] + _LISTING[1] * part.size
    return listing + _PASS[0] + _PASSES[method] * (_CALL + _PASS[1] * part.size)
