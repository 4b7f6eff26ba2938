#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace tapline::harness {

/// Which scenario files to take, as the arguments of `tapline run` say it.
struct Selection {
    /// Files, and folders to search. With none, the folder `scenarios` is searched.
    std::vector<std::filesystem::path> paths;
    /// Globs, one of which a scenario's name or its last part must match. A glob that starts with `/` must
    /// match the whole name.
    std::vector<std::string> filters;
    /// A scenario must have one of `tags`, if there are any, and none of `skipped_tags`.
    std::vector<std::string> tags;
    std::vector<std::string> skipped_tags;
    /// The folder that the goldens lie under, in place of `golden` beside the scenarios.
    std::optional<std::filesystem::path> golden_root;
};

} // namespace tapline::harness
