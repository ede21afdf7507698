"""Checks that fjit.f90 has all of fjit.h, with the same values, layouts and ways of passing.

usage: fortran_module.py INCLUDE_DIRECTORY C_COMPILER GFORTRAN
"""

import difflib
import re
import subprocess
import sys
import tempfile
from pathlib import Path

include, cc, gfortran = sys.argv[1:]
module = str(Path(include, "fjit.f90"))
header = re.sub(r"/\*.*?\*/", "", Path(include, "fjit.h").read_text(), flags=re.DOTALL)

enums = re.findall(r"typedef enum (\w+)", header)
constants = sorted(set(re.findall(r"\bFJIT_\w+", header)) - {"FJIT_H", "FJIT_API", "FJIT_VERSION"})
structs = {
    name: re.findall(r"(\w+)(?:\[\w+\])?\s*[,;]", body)
    for name, body in re.findall(r"typedef struct (\w+) \{(.*?)\}", header, flags=re.DOTALL)
}


def run(*command):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, cwd=work).stdout


def facts_in_c():
    lines = [f'printf("{name} %d\\n", (int){name});' for name in constants]
    for name, fields in structs.items():
        lines.append(f'printf("{name} %zu\\n", sizeof({name}));')
        lines += [
            f'printf("{name}.{field} %zu %zu\\n", offsetof({name}, {field}),'
            f" sizeof((({name} *)0)->{field}));"
            for field in fields
        ]
    program = ["#include <fjit.h>", "#include <stdio.h>", "int main(void) {", *lines, "}"]
    Path(work, "facts.c").write_text("\n".join(program))
    run(cc, "-I", include, "facts.c")
    return run("./a.out").splitlines()


def facts_in_fortran():
    show = "print '(a, *(1x, i0))',"
    lines = [f"type({name}) :: a_{name}" for name in structs]
    lines += [f"{show} '{name}', {name}" for name in constants]
    for name, fields in structs.items():
        lines.append(f"{show} '{name}', sizeof(a_{name})")
        lines += [
            f"{show} '{name}.{field}', loc(a_{name}%{field}) - loc(a_{name}),"
            f" sizeof(a_{name}%{field})"
            for field in fields
        ]
    Path(work, "facts.f90").write_text("\n".join(["use fjit", "implicit none", *lines, "end"]))
    run(gfortran, "-ffree-line-length-none", module, "facts.f90")
    return run("./a.out").splitlines()


def passed_as(declaration):
    """The class of a C type, as a call sees it."""
    words = set(re.findall(r"\w+", declaration))
    if "*" in declaration or "fjit_function_pointer" in words:
        return "address"
    classes = {
        "nothing": {"void"},
        "real": {"double"},
        "truth": {"bool", "_Bool"},
        "long": {"size_t", "long", "int64_t", "uint64_t"},
        "int": {"int", "unsigned", "uint32_t", *enums},
    }
    return next(name for name, types in classes.items() if words & types)


def calls(text, start):
    described = []
    for result, name, listed in re.findall(
        rf"^{start}([\w *]*?)(fjit_\w+) ?\(([^;]*)\);", text, re.M
    ):
        parameters = [p for p in listed.split(",") if p.strip() not in {"", "void"}]
        shown = [re.findall(r"\w+", p)[-1] + ": " + passed_as(p) for p in parameters]
        described.append(f"{name}({', '.join(shown)}) -> {passed_as(result)}")
    return sorted(described)


with tempfile.TemporaryDirectory() as work:
    strictly = ["-std=f2018", "-Wall", "-Wextra", "-pedantic", "-Werror", "-fsyntax-only"]
    run(gfortran, *strictly, module)
    prototypes = run(gfortran, "-fsyntax-only", "-fc-prototypes", module)
    prototypes = re.sub(r"int \(\*(\w+)\(\)\)", r"void *\1", prototypes)
    functions = calls(header, "FJIT_API ")
    assert len(functions) == header.count("\nFJIT_API ") > 0
    wanted = facts_in_c() + sorted(functions + calls(header, "typedef "))
    found = facts_in_fortran() + [
        c for c in calls(prototypes, "") if "fjit_system_function" not in c
    ]

differences = list(difflib.unified_diff(wanted, found, "fjit.h", "fjit.f90", lineterm="", n=0))
print("\n".join(differences) or f"{len(wanted)} facts agree")
sys.exit(1 if differences else 0)
