#pragma once

#include "scenario/read/scenario_text.hpp"

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace tapline::harness {

/// Which scenarios a command is about.
struct Selection {
    /// Files, and folders to search. With none, the folder `scenarios`.
    std::vector<std::filesystem::path> paths;
    /// Globs, any of which a name or its last part must match. After a `/`, only the whole name.
    std::vector<std::string> filters;
    /// It must have one of `tags`, if there are any, and none of `skipped_tags`.
    std::vector<std::string> tags;
    std::vector<std::string> skipped_tags;
    /// Replaces the folder that goldens lie under.
    std::optional<std::filesystem::path> golden_root;
};

struct Case {
    /// The file's path, without its extension, below the nearest `scenarios` folder or the one searched.
    std::string name;
    /// As the user would write it.
    std::filesystem::path file;
    /// Absolute.
    std::filesystem::path golden_root;
    std::filesystem::path golden;
    /// For one of a matrix's cases, whose name and golden have one more part.
    MatrixValues values;
    std::vector<std::string> tags;
    /// Its file has a mistake that hides its tags or its cases, so it may be one that was asked for.
    bool is_unreadable = false;
    /// A scenario in another folder has the same name.
    bool has_namesake = false;
};

bool is_yaml(const std::filesystem::path& path);

/// The selected scenarios, each once, in the order of the paths and then of their names.
/// A file that cannot be read is selected unless its name rules it out, so that its error is heard.
/// Throws `std::runtime_error` for a path that is not there, or two scenarios with one golden. If it selects
/// any, it also throws for a folder, a filter or a tag that stands for none.
std::vector<Case> find_cases(const Selection& selection);

struct Orphan {
    std::filesystem::path golden_root;
    std::filesystem::path golden;
};

/// The goldens that belong with the selection's folders and have no scenario. `cases` must be unfiltered.
std::vector<Orphan> find_orphans(const Selection& selection, const std::vector<Case>& cases);

} // namespace tapline::harness
