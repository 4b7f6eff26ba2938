#pragma once

#include "scenario/read/amendments.hpp"

#include <tapline/harness/result.hpp>
#include <tapline/harness/selection.hpp>
#include <tapline/unit/registry.hpp>

#include <typeindex>

namespace tapline::harness {

/// One scenario to work on: a file, a case of its matrix, or what a program has built. It is what a public
/// `Scenario` holds.
struct Case : ScenarioInfo {
    /// The absolute path of the folder that its golden lies under, which an update locks.
    std::filesystem::path golden_root;
    /// Empty without a matrix.
    MatrixValues values;
    /// Its file has a mistake that hides its tags or its cases, so it may be one that was asked for.
    bool is_unreadable = false;
    /// A scenario in another folder has the same name.
    bool has_namesake = false;

    /// False if the additions are all that there is.
    bool has_file = true;
    /// A program has named the golden, and so counts on its being compared.
    bool has_named_golden = false;
    std::vector<Addition> additions;
    /// The types that are part of this program, or null; and the classes that some of them were made from.
    std::shared_ptr<const Registry> own_units;
    std::vector<std::type_index> own_classes;
};

bool is_yaml(const std::filesystem::path& path);

/// The selected scenarios, each once, in the order of the paths and then of their names.
/// A file that cannot be read is selected unless its name rules it out, so that its error is heard.
/// Throws `std::runtime_error` for a path that is not there, or two scenarios with one golden. If it selects
/// any, it also throws for a folder, a filter or a tag that stands for none.
std::vector<Case> find_cases(const Selection& selection);
/// The same, but finding none throws too: a suite that ran nothing has not passed.
std::vector<Case> require_cases(const Selection& selection);

/// A golden whose scenario is gone.
struct Orphan {
    std::filesystem::path golden_root;
    std::filesystem::path golden;
};

/// The orphans that belong with the selection's folders. `cases` must be all of its scenarios, unfiltered.
std::vector<Orphan> find_orphans(const Selection& selection, const std::vector<Case>& cases);

} // namespace tapline::harness
