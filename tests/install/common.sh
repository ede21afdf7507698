# shellcheck shell=bash
# What the scripts here share. Each works in a directory of its own, and stops at the first failure.
set -Eeuo pipefail
trap 'echo "FAILED at line $LINENO: $BASH_COMMAND" >&2' ERR

work=$(mktemp -d)
trap 'cd / && rm -rf "$work"' EXIT
cd "$work"

skip() {
    echo "Skipped: $1"
    exit 77
}

needs() {
    for tool in "$@"; do
        command -v "$tool" >/dev/null || skip "needs $tool"
    done
}

has() { # PATTERN FILE
    grep -Eq -- "$1" "$2" || { cat "$2" && false; }
}

lacks() { # PATTERN FILE
    local text
    text=$(cat "$2")
    test -n "$text" && ! grep -E -- "$1" <<<"$text"
}

build_busy() {
    "$CC" -g -I"$SOURCE/include" "$SOURCE/tests/install/busy.c" -L"$BUILD" -Wl,-rpath,"$BUILD" \
        -lfjit -o busy
}
