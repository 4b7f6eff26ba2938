#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace tapline::harness {

// Each function knows the standard types and those of some modules, which it loads in a child process. Each
// throws `std::runtime_error` for a module or a name that it cannot find.

/// What `tapline nodes` is asked for.
struct NodeQuery {
    /// Types, patterns of components and plugins. With none, it is every type of the modules or, if there are
    /// no modules, every standard type.
    std::vector<std::string> wanted;
    std::vector<std::string> modules;
    /// Which plugin of a file that holds several.
    std::string id;
};

/// The buses and fields of each, in lines for a terminal.
std::string describe_nodes(const NodeQuery& query);

/// The reference page of the types, in Markdown.
std::string node_page(const std::vector<std::string>& modules);

/// The JSON Schema of scenarios.
std::string schema_text(const std::vector<std::string>& modules);

/// Rewrites the generated tables in a page of the manual, and returns whether any has changed.
bool refresh_page(const std::filesystem::path& page);

} // namespace tapline::harness
