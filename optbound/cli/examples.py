"""`optbound examples`."""

from argparse import Namespace
from pathlib import Path

from optbound.errors import ModelError
from optbound.output.wording import printable


def run(args: Namespace) -> None:
    package = Path(__file__).resolve().parent.parent
    source = package / "instances"
    if not source.is_dir():  # a checkout keeps them beside the package
        source = package.parent / "instances"
    folder = Path(args.folder)
    examples = sorted(path.relative_to(source) for path in source.rglob("*") if path.is_file())
    missing = [path for path in examples if not (folder / path).exists()]
    try:
        for path in missing:
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            (folder / path).write_bytes((source / path).read_bytes())
    except OSError as error:
        raise ModelError(f"cannot write to {args.folder!r}: {error.strerror}") from None
    kept = f", and left {len(examples) - len(missing)} that were there" if missing != examples else ""
    print(printable(f"Copied {len(missing)} examples to {folder}{kept}."))
    print(printable(f"Try: optbound solve {folder / 'bridge.toml'}"))
