# What the scripts that time whole commands share. Source it after lib.sh.
# shellcheck shell=bash

# Builds tapline, puts it on the PATH, and moves to a temporary folder, `work`, which is removed at the end.
start_timing() {
    configure build
    build build tapline >/dev/null
    PATH=$PWD/build/bin:$PATH
    export LC_ALL=C
    work=$(mktemp -d)
    trap 'rm -rf "$work"' EXIT
    cd "$work" || return
}

# record_time FILE COMMAND...
# Adds a line to the file: the command's seconds on the wall, and on the processor with all its threads and children.
record_time() {
    local TIMEFORMAT='%3R %3U %3S'
    { time "${@:2}" >said.txt 2>&1; } 2>time.txt || { cat said.txt >&2; return 1; }
    awk '{ print $1, $2 + $3 }' time.txt >>"$1"
}

# Prints the median of each of such a file's two columns.
medians_of() {
    local column
    for column in 1 2; do
        cut -d ' ' -f "$column" "$1" | sort -g | awk '{ times[NR] = $1 } END { printf "%s ", times[int((NR + 1) / 2)] }'
    done
}
