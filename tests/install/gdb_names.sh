#!/usr/bin/env bash
# gdb can stop in generated code by its name, and can show the calls through it.
# shellcheck source=tests/install/common.sh
source "$(dirname "$0")/common.sh"
needs gdb
gdb -nx -batch -iex 'set debuginfod enabled off' -ex run true >log 2>&1 || true
grep -q 'exited normally' log || skip "gdb cannot trace here"

build_busy
gdb -nx -batch -iex 'set debuginfod enabled off' -ex 'set breakpoint pending on' \
    -ex 'break fjit_rows_watch_x_SQRT_x_' -ex 'tbreak watch' -ex run -ex delete\ 1 -ex continue \
    -ex backtrace -ex 'break fjit_engine_release' -ex 'break exit' -ex continue -ex continue \
    -ex 'maintenance info jit' --args ./busy 1 >log 2>&1
has '^Breakpoint 1, .* in fjit_rows_watch_x_SQRT_x_ ' log
has '^#[0-9]+ .* in fjit_rows_watch_x_SQRT_x_\.loop ' log
has '^#[0-9]+ .* in fjit_rows_watch_x_SQRT_x_ ' log
has '^#[0-9]+ .* in main ' log
has '^Breakpoint 4, ' log
lacks 'symfile address' log
