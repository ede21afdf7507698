#!/usr/bin/env bash
# perf can name generated code when FJIT_PERF_MAP=1, and no file is written otherwise.
# shellcheck source=tests/install/common.sh
source "$(dirname "$0")/common.sh"

build_busy
pid=$(env -u FJIT_PERF_MAP ./busy 1)
test ! "/tmp/perf-$pid.map" -nt busy
pid=$(FJIT_PERF_MAP=1 ./busy 1)
mv "/tmp/perf-$pid.map" map
has '^[0-9a-f]+ [0-9a-f]+ fjit_rows_watch_x_SQRT_x_\.loop$' map

needs perf
record=(perf record --quiet --no-buildid --event cpu-clock:u --output data)
"${record[@]}" true || skip "perf cannot sample here"
pid=$(FJIT_PERF_MAP=1 "${record[@]}" ./busy 20000)
perf report --stdio --input data --sort symbol >names
rm "/tmp/perf-$pid.map"
has 'fjit_rows_watch_x_SQRT_x_\.loop' names
