#pragma once

#include "command.hpp"

namespace tapline::cli {

// Each function adds one command to the program, and is defined in the file of that name.

void add_run(Command program);
void add_merge(Command program);
void add_update(Command program);
void add_render(Command program);
void add_check(Command program);
void add_diff(Command program);
void add_init(Command program);
void add_schema(Command program);
void add_graph(Command program);
void add_man(Command program);
void add_completion(Command program);
void add_bench(Command program);
void add_history(Command program);
void add_conform(Command program);
void add_nodes(Command program);
void add_devices(Command program);
void add_refresh_docs(Command program);

} // namespace tapline::cli
