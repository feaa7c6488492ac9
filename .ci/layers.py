#!/usr/bin/env python3
"""Checks that no crate's modules import each other in a loop, or from a later layer.

A crate names its layers with `// Layer: name` lines above the `mod` lines of its lib.rs. The children
of a module called `systems` must be free of loops too. Paths are read as text, without comments and tests.
"""
import graphlib
import re
import sys
from pathlib import Path

Imports = dict[str, set[str]]

MODULE = re.compile(r"^(?:pub(?:\(\w+\))? )?mod (\w+);")
EXPORT = re.compile(r"^pub(?:\(\w+\))? use (?:crate::|self::)?(\w+)::([^;]*);", re.M)


def layers_of(root: str) -> dict[str, int]:
    """Maps each module that a root file declares to the index of its layer."""
    layers: dict[str, int] = {}
    layer = 0
    for line in root.splitlines():
        layer += line.startswith("// Layer:")
        if declared := MODULE.match(line):
            layers[declared[1]] = layer
    return layers


def leaves(tree: str) -> list[list[str]]:
    """Expands a `use` tree such as `a::{b, c::D}` into its paths."""
    tokens = re.findall(r"\bas \w+|\w+|[{},]", tree)
    paths: list[list[str]] = []
    prefixes: list[list[str]] = [[]]
    path: list[str] = []
    for token in [*tokens, ","]:
        if token == "{":
            prefixes.append(prefixes[-1] + path)
        elif token in ",}":
            paths += [prefixes[-1] + path] if path else []
            prefixes = prefixes[:-1] if token == "}" else prefixes
        elif not token.startswith("as "):
            path.append(token)
            continue
        path = [] if token in "{}," else path
    return paths


def paths_in(file: Path, source: Path) -> list[list[str]]:
    """Lists the paths into its own crate that a file names, each from the crate's root."""
    code = re.sub(r"//.*", "", re.split(r"#\[cfg\(test\)\]\s*mod \w+ \{", file.read_text())[0])
    own = [part for part in file.relative_to(source).with_suffix("").parts if part != "mod"]
    paths: list[list[str]] = []
    for tree in re.findall(r"\buse ((?:crate|super)::[^;]*);|\b((?:crate|super)(?:::\w+)+)", code):
        for path in leaves("".join(tree)):
            ups = path.count("super")
            paths.append(own[: len(own) - ups] + path[ups:] if ups else path[1:])
    return paths


def imports_under(source: Path, parent: list[str]) -> tuple[Imports, dict[str, int]]:
    """Finds which children of the module `parent` each child imports, and the children's layers."""
    folder = source.joinpath(*parent)
    root = (folder / ("mod.rs" if parent else "lib.rs")).read_text()
    layers = layers_of(root)
    homes = {name: name for name in layers}
    for module, tree in EXPORT.findall(root):
        homes |= {path[-1]: module for path in leaves(tree) if module in layers and path[-1] not in layers}
    imports: Imports = {}
    for module in layers:
        files = [*folder.glob(f"{module}.rs"), *folder.glob(f"{module}/**/*.rs")]
        paths = [path for file in files if file.stem != "tests" for path in paths_in(file, source)]
        names = {path[len(parent)] for path in paths if path[: len(parent)] == parent and path != parent}
        imports[module] = {homes[name] for name in names & homes.keys()} - {module}
    return imports, layers


def faults_in(source: Path, parent: list[str]) -> list[str]:
    imports, layers = imports_under(source, parent)
    faults = [
        f"`{module}` imports `{used}`, which is in a later layer"
        for module in imports
        for used in sorted(imports[module])
        if layers[used] > layers[module]
    ]
    try:
        graphlib.TopologicalSorter(imports).prepare()
    except graphlib.CycleError as error:
        faults.append("modules import each other in a loop: " + " -> ".join(reversed(error.args[1])))
    faults = [f"{source.joinpath(*parent)}: {fault}" for fault in faults]
    return faults + (faults_in(source, [*parent, "systems"]) if "systems" in layers else [])


def main() -> int:
    crates = [Path(name) for name in sys.argv[1:]] or sorted(Path(__file__).parent.parent.glob("crowd-*"))
    faults = [fault for crate in crates for fault in faults_in(crate / "src", [])]
    print("\n".join(faults) or f"The modules of {len(crates)} crates are in order.")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
