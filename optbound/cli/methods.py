"""`optbound methods`."""

import json
from argparse import Namespace

from optbound.bounds.registry import KINDS, all_names, assumes, methods_for
from optbound.engine.result import FORMAT
from optbound.output.text import table_text
from optbound.output.wording import Table
from optbound.solvers.backends import BACKENDS, installed


def run(args: Namespace) -> None:
    methods = []
    for name in all_names():
        forms = {kind: method for kind in KINDS if (method := methods_for(kind).get(name))}
        usable = [backend for backend in BACKENDS if any(backend in form.backends for form in forms.values())]
        methods.append({"name": name, "assumes": assumes(name), "models": list(forms), "backends": usable})
    present = installed()
    backends = [{"name": n, "about": b.about, "installed": n in present} for n, b in BACKENDS.items()]
    if args.json:
        print(json.dumps({"format": FORMAT, "methods": methods, "backends": backends}, indent=1))
        return
    rows = [[name, assumes(name)] for name in all_names()]
    print(table_text(Table(["method", "assumes"], rows)), end="\n\n")
    rows = []
    for name, backend in BACKENDS.items():
        users = ", ".join(str(method["name"]) for method in methods if name in method["backends"])
        rows.append([name, "yes" if name in present else "no", f"{backend.about}. For {users}"])
    print(table_text(Table(["backend", "installed", "solver, and the methods that it chooses for"], rows)))
