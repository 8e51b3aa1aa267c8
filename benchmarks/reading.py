"""Time and memory to read large models, at two sizes to show the growth.

python -m benchmarks.reading [--only WORD] [FOLDER]     FOLDER adds the total for the Open-PSA files in it
"""

import argparse
import io
import json
import random
import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import optbound


def chain(size):
    return {
        f"g{i}": ("or" if i % 2 else "and", [f"e{i}", f"g{i + 1}" if i + 1 < size else "e0"])
        for i in range(size)
    }


def tree(size):
    """Each gate has five inputs: gates while there are any, then events."""
    count = size // 4
    return {
        f"g{i}": (
            "or" if i % 3 else "and",
            [f"g{j}" if j < count else f"e{j}" for j in range(5 * i + 1, 5 * i + 6)],
        )
        for i in range(count)
    }


def sparse_cuts(size):
    rng = random.Random(1)
    return [[f"e{rng.randrange(size // 10)}" for _ in range(rng.randint(2, 5))] for _ in range(size)]


def probabilities(groups):
    rng = random.Random(2)
    return {name: rng.uniform(1e-4, 1e-2) for names in groups for name in names if name[0] == "e"}


def open_psa(gates):
    lines = ['<opsa-mef><define-fault-tree name="t">']
    for name, (connective, inputs) in gates.items():
        references = "".join(f'<event name="{item}"/>' for item in inputs)
        lines.append(f'<define-gate name="{name}"><{connective}>{references}</{connective}></define-gate>')
    for name, q in probabilities(inputs for _, inputs in gates.values()).items():
        lines.append(f'<define-basic-event name="{name}"><float value="{q}"/></define-basic-event>')
    return {"model.xml": "\n".join([*lines, "</define-fault-tree></opsa-mef>"])}


def galileo(gates):
    lines = [f"{name} {connective} {' '.join(inputs)};" for name, (connective, inputs) in gates.items()]
    lines += [
        f"{name} prob={q};" for name, q in probabilities(inputs for _, inputs in gates.values()).items()
    ]
    return {"model.dft": "\n".join(["toplevel g0;", *lines])}


def instance(groups, **system):
    components = {name: {"q": q} for name, q in probabilities(groups).items()}
    return {"model.json": json.dumps({"components": components, "system": system})}


def json_gates(gates):
    tables = {name: {connective: inputs} for name, (connective, inputs) in gates.items()}
    return instance((inputs for _, inputs in gates.values()), kind="fault-tree", gates=tables)


def cut_list(cuts):
    table = "".join(f"{name},{q}\n" for name, q in probabilities(cuts).items())
    return {"cuts.txt": "\n".join(map(" ".join, cuts)), "events.csv": f"event,q\n{table}"}


def toml_cuts(cuts):
    components = "".join(f"{name} = {{ q = {q} }}\n" for name, q in probabilities(cuts).items())
    return {"model.toml": f'[components]\n{components}[system]\nkind = "cuts"\ncuts = {json.dumps(cuts)}'}


def grid(size, own_probabilities):
    side, rng = int((size / 2) ** 0.5) + 1, random.Random(3)
    ends = [(f"{i}_{j},{i}_{j + 1}", f"{j}_{i},{j + 1}_{i}") for i in range(side) for j in range(side - 1)]
    rows = [
        f"{link},{1 - rng.random() / 10:.6f}" if own_probabilities else link for two in ends for link in two
    ]
    return {"links.csv": "\n".join(["source,target" + ",p" * own_probabilities, *rows])}


def workbook(size):
    import openpyxl

    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("Links")
    for row in grid(size, True)["links.csv"].split("\n"):
        *ends, p = row.split(",")
        sheet.append([*ends, p if p == "p" else float(p)])
    book.save(file := io.BytesIO())
    return {"links.xlsx": file.getvalue()}


CASES = {
    "Chain of gates, Open-PSA": (20_000, lambda size: open_psa(chain(size))),
    "Chain of gates, JSON": (20_000, lambda size: json_gates(chain(size))),
    "Tree of events, Open-PSA": (100_000, lambda size: open_psa(tree(size))),
    "Tree of events, JSON": (100_000, lambda size: json_gates(tree(size))),
    "Tree of events, Galileo": (100_000, lambda size: galileo(tree(size))),
    "Sparse cuts, TOML": (1_000_000, lambda size: toml_cuts(sparse_cuts(size))),
    "Sparse cuts, text": (1_000_000, lambda size: cut_list(sparse_cuts(size))),
    "Links with --p, CSV": (1_000_000, lambda size: grid(size, False)),
    "Links with their own p, CSV": (1_000_000, lambda size: grid(size, True)),
    "Links with their own p, xlsx": (50_000, workbook),
}


def write(case, count, folder):
    for name, content in CASES[case][1](count).items():
        Path(folder, name).write_bytes(content if isinstance(content, bytes) else content.encode())


def seconds_to_load(*paths):
    options = {"terminals": "0_0,1_1", "p": 0.99} if paths[0].stem == "links" else {}
    start = time.process_time()
    model = optbound.load(*paths, **options)
    seconds = time.process_time() - start
    assert model.names
    return seconds


def measure(folders):
    """Runs in a process of its own, for its peak memory. The first load pays for the imports."""
    seconds = [seconds_to_load(*Path(folder).iterdir()) for folder in folders]
    return seconds[1], seconds[2], resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path)
    parser.add_argument("--only", default="")
    args = parser.parse_args()
    print("| Model | Size | CPU s at a tenth | CPU s | Peak MB |\n|---|--:|--:|--:|--:|")
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for case in (case for case in CASES if args.only in case):
            size = CASES[case][0]
            with tempfile.TemporaryDirectory() as root:
                folders = [tempfile.mkdtemp(dir=root) for _ in range(3)]
                list(pool.map(write, [case] * 3, (size // 40, size // 10, size), folders))
                small, large, peak = pool.submit(measure, folders).result()
            print(f"| {case} | {size:,} | {small:.2f} | {large:.2f} | {peak:.0f} |", flush=True)
    for folder in args.folders:
        paths = sorted(folder.glob("*.xml"))
        seconds_to_load(paths[0])
        print(f"| Files of {folder.name} | {len(paths)} | | {sum(map(seconds_to_load, paths)):.2f} | |")


if __name__ == "__main__":
    main()
