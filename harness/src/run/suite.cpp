#include "run/suite.hpp"

#include "golden/manifest.hpp"
#include "platform/glob.hpp"
#include "scenario/read/scenario_text.hpp"
#include "text/encoding.hpp"
#include "text/text.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <fstream>
#include <set>

namespace tapline::harness {
namespace {

namespace fs = std::filesystem;

std::vector<fs::path> paths_of(const Selection& selection) {
    return selection.paths.empty() ? std::vector<fs::path>{"scenarios"} : selection.paths;
}

bool is_hidden(const fs::path& path) {
    return path.filename().string().starts_with('.');
}

bool is_manifest(const fs::path& file) {
    std::string line;
    return file.filename() == manifest_name && std::getline(std::ifstream(file), line) &&
           decoded(line).starts_with(manifest_heading);
}

/// The folder itself, or the nearest above it, that is named `scenarios`.
std::optional<fs::path> scenarios_folder(fs::path folder) {
    for (; folder.has_filename(); folder = folder.parent_path()) {
        if (folder.filename() == "scenarios") {
            return folder;
        }
    }
    return std::nullopt;
}

/// Where the goldens of the scenarios directly in a folder lie.
struct GoldenPlace {
    fs::path root;
    fs::path below;
};

GoldenPlace golden_place(const fs::path& folder, const Selection& selection) {
    const std::optional<fs::path> scenarios = scenarios_folder(folder);
    const fs::path root = (scenarios ? scenarios->parent_path() : folder) / "golden";
    return {.root = whole_path(selection.golden_root.value_or(root)),
            .below = scenarios && *scenarios != folder ? folder.lexically_relative(*scenarios) : ""};
}

/// The folder and those below it that may hold scenarios. Links are followed, each real folder once.
std::vector<fs::path> folders_under(const fs::path& top, const Selection& selection) {
    std::vector<fs::path> folders{top};
    std::set<fs::path> seen{fs::canonical(top)};
    for (std::size_t next = 0; next < folders.size(); ++next) {
        const fs::path goldens = golden_place(whole_path(folders[next]), selection).root;
        const bool loose = !scenarios_folder(whole_path(folders[next]));
        std::set<fs::path> children;
        for (const fs::directory_entry& entry : fs::directory_iterator(folders[next])) {
            const fs::path& path = entry.path();
            if (entry.is_directory() && !is_hidden(path) && whole_path(path) != goldens &&
                !(loose && path.filename() == "golden")) {
                children.insert(path);
            }
        }
        std::ranges::copy_if(children, std::back_inserter(folders),
                             [&](const fs::path& child) { return seen.insert(fs::canonical(child)).second; });
    }
    return folders;
}

Case case_for(const fs::path& file, const fs::path& searched, const Selection& selection) {
    const fs::path whole = whole_path(file);
    if (is_hidden(whole)) {
        throw std::runtime_error(
            fmt::format("'{}' cannot be a scenario; rename it without the leading dot", file.string()));
    }
    const auto [root, below] = golden_place(whole.parent_path(), selection);
    fs::path name = whole.lexically_relative(scenarios_folder(whole.parent_path()).value_or(searched));
    return {{.name = name.replace_extension().string(),
             .file = file.lexically_normal(),
             .golden = root / below / whole.stem()},
            root};
}

/// The cases of one file. Its errors are left for its job to report. Unless its tags are needed, most files
/// need not be parsed.
std::vector<Case> expanded(const Case& file, bool needs_tags = false) {
    if (!needs_tags && !ScenarioText::may_have_cases(file.file)) {
        return {file};
    }
    Diagnostics diagnostics(file.file);
    const ScenarioText text(file.file, diagnostics);
    std::vector<Case> cases;
    for (const MatrixValues& values : text.cases()) {
        Case& one = cases.emplace_back(file);
        one.tags = text.tags(values);
        one.is_unreadable = diagnostics.error_count() > 0 || text.root() == nullptr ||
                            !text.root()->is(YamlNode::Kind::map) || text.has_misspelt_tags();
        if (!values.empty()) {
            one.values = values;
            one.matrix_case = name_of(values);
            one.name += "/" + one.matrix_case;
            one.golden /= one.matrix_case;
        }
    }
    return cases;
}

/// A fragment is there to be included, and is no scenario by itself.
bool is_fragment(const fs::path& file) {
    Diagnostics ignored(file);
    if (!file.filename().string().starts_with('_')) {
        return false;
    }
    const YamlDocument document(file, ignored);
    return document.root() != nullptr && document.root()->find("tapline") == nullptr;
}

bool has_wanted_tags(const Case& scenario, const Selection& selection) {
    const auto has_any = [&](const std::vector<std::string>& tags) {
        return std::ranges::find_first_of(scenario.tags, tags) != scenario.tags.end();
    };
    return scenario.is_unreadable ||
           ((selection.tags.empty() || has_any(selection.tags)) && !has_any(selection.skipped_tags));
}

std::vector<Case> files_at(const fs::path& path, const Selection& selection) {
    if (!fs::exists(path)) {
        throw std::runtime_error(
            fmt::format("'{}' does not exist; name a scenario file or a folder of them", path.string()));
    }
    if (!fs::is_directory(path)) {
        // A namesake with another extension comes along, so that their shared golden is noticed.
        std::vector<Case> cases{case_for(path, whole_path(path).parent_path(), selection)};
        for (const char* extension : {".yaml", ".yml"}) {
            const fs::path namesake = fs::path{path}.replace_extension(extension);
            if (fs::exists(namesake) && !fs::equivalent(namesake, path)) {
                cases.push_back(case_for(namesake, whole_path(path).parent_path(), selection));
            }
        }
        return cases;
    }
    std::vector<Case> cases;
    for (const fs::path& folder : folders_under(path, selection)) {
        for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
            if (is_yaml(entry.path()) && !is_hidden(entry.path()) && !entry.is_directory() &&
                !is_manifest(entry.path()) && !is_fragment(entry.path())) {
                cases.push_back(case_for(entry.path(), whole_path(path), selection));
            }
        }
    }
    std::ranges::sort(cases, {}, [](const Case& found) { return std::tie(found.name, found.file); });
    return cases;
}

std::vector<Case> cases_at(const fs::path& path, const Selection& selection) {
    std::vector<Case> cases;
    for (const Case& file : files_at(path, selection)) {
        std::ranges::move(expanded(file, !selection.tags.empty()), std::back_inserter(cases));
    }
    return cases;
}

bool name_matches(const std::string& name, const std::string& glob) {
    return platform::matches_glob(glob.starts_with('/') ? "/" + name : name, glob) ||
           platform::matches_glob(fs::path{name}.filename(), glob);
}

/// Whether the glob could match a case of this file, whatever its matrix may be.
bool could_match_a_case(const std::string& file_name, std::string_view glob) {
    if (glob.find('/') == std::string_view::npos) {
        return glob.find_first_of("*?[=") != std::string_view::npos;
    }
    glob.remove_prefix(glob.starts_with('/') ? 1 : 0);
    const std::string_view fixed = glob.substr(0, glob.find_first_of("*?[\\"));
    const std::string folder = file_name + "/";
    return fixed.starts_with(folder) || (fixed.size() < glob.size() && folder.starts_with(fixed));
}

bool matches(const Case& scenario, const std::string& glob) {
    if (!scenario.values.empty()) {
        return name_matches(scenario.name, glob) || name_matches(fs::path{scenario.name}.parent_path(), glob);
    }
    return name_matches(scenario.name, glob) ||
           (scenario.is_unreadable && could_match_a_case(scenario.name, glob));
}

bool is_selected(const Case& scenario, const Selection& selection) {
    const auto is_matched = [&](const std::string& glob) { return matches(scenario, glob); };
    return (selection.filters.empty() || std::ranges::any_of(selection.filters, is_matched)) &&
           has_wanted_tags(scenario, selection);
}

/// Each filter and tag must select something, or a misspelt one would go unnoticed while the others pass.
void require_each_to_select(const std::vector<Case>& all, const Selection& selection) {
    for (const std::string& glob : selection.filters) {
        if (std::ranges::none_of(all, [&](const Case& scenario) { return matches(scenario, glob); })) {
            throw std::runtime_error(fmt::format(
                "no scenario matches '{}'; see the names with `tapline run --list`, or leave that filter out",
                glob));
        }
    }
    for (const std::string& tag : selection.tags) {
        const auto may_have_it = [&](const Case& scenario) {
            return scenario.is_unreadable || std::ranges::count(scenario.tags, tag) > 0;
        };
        if (std::ranges::none_of(all, may_have_it)) {
            throw std::runtime_error(
                fmt::format("no scenario has the tag '{}'; check its spelling, or leave it out", tag));
        }
    }
}

void mark_namesakes(std::vector<Case>& cases) {
    std::map<std::string, Case*> named;
    for (Case& scenario : cases) {
        if (const auto [other, is_new] = named.try_emplace(folded(scenario.name), &scenario); !is_new) {
            scenario.has_namesake = other->second->has_namesake = true;
        }
    }
}

/// Whether a scenario beside the folder of goldens, or in a `scenarios` folder there, leads to this golden.
/// Either may lie outside what was searched.
bool has_scenario_nearby(const Orphan& candidate) {
    const fs::path below = candidate.golden.lexically_relative(candidate.golden_root);
    for (const fs::path& base :
         {candidate.golden_root.parent_path(), candidate.golden_root.parent_path() / "scenarios"}) {
        std::error_code absent;
        for (const fs::directory_entry& entry :
             fs::directory_iterator((base / below).parent_path(), absent)) {
            if (is_yaml(entry.path()) && entry.path().stem() == below.filename()) {
                return true;
            }
        }
        for (const fs::directory_entry& entry :
             fs::directory_iterator((base / below).parent_path().parent_path(), absent)) {
            if (is_yaml(entry.path()) && entry.path().stem() == below.parent_path().filename() &&
                std::ranges::count(expanded({{.file = entry.path()}}), below.filename(), &Case::golden) > 0) {
                return true;
            }
        }
    }
    return false;
}

/// The goldens under a place, leaving out one at the place itself, whose scenario is a folder further up.
void add_goldens_under(const GoldenPlace& place, std::map<fs::path, fs::path>& goldens) {
    const fs::path top = whole_path(place.root / place.below);
    if (!fs::is_directory(top)) {
        return;
    }
    for (auto entry = fs::recursive_directory_iterator(top); entry != fs::end(entry); ++entry) {
        if (is_hidden(entry->path())) {
            entry.disable_recursion_pending();
        } else if (entry.depth() > 0 && is_manifest(entry->path())) {
            goldens.emplace(entry->path().parent_path(), place.root);
        }
    }
}

} // namespace

bool is_yaml(const fs::path& path) {
    const std::string extension = lowercase(path.extension().string());
    return extension == ".yaml" || extension == ".yml";
}

std::vector<Case> find_cases(const Selection& selection) {
    std::vector<Case> all;
    std::map<std::string, fs::path> owners;
    fs::path empty_folder;
    for (const fs::path& path : paths_of(selection)) {
        std::vector<Case> here = cases_at(path, selection);
        empty_folder = here.empty() ? path : empty_folder;
        for (Case& found : here) {
            // Letter case is ignored here, because a checkout may be on a file system that ignores it.
            const auto [owner, is_new] = owners.try_emplace(folded(found.golden.string()), found.file);
            if (is_new) {
                all.push_back(std::move(found));
            } else if (whole_path(owner->second) != whole_path(found.file)) {
                throw std::runtime_error(fmt::format("'{}' and '{}' would share the golden '{}'; rename one",
                                                     owner->second.string(), found.file.string(),
                                                     short_path(found.golden)));
            }
        }
    }
    mark_namesakes(all);
    std::vector<Case> cases;
    std::ranges::copy_if(all, std::back_inserter(cases),
                         [&](const Case& scenario) { return is_selected(scenario, selection); });
    if (!cases.empty()) {
        require_each_to_select(all, selection);
    }
    if (!cases.empty() && !empty_folder.empty()) {
        throw std::runtime_error(fmt::format(
            "no scenario was found in '{}'; name only folders that hold some", empty_folder.string()));
    }
    return cases;
}

std::vector<Case> require_cases(const Selection& selection) {
    std::vector<Case> cases = find_cases(selection);
    if (cases.empty() && !selection.filters.empty()) {
        throw std::runtime_error(
            fmt::format("no scenario matches '{}'; see the names with `tapline run --list`, and "
                        "use * for the parts you leave out",
                        fmt::join(selection.filters, "' or '")));
    }
    if (cases.empty()) {
        throw std::runtime_error(selection.tags.empty() && selection.skipped_tags.empty()
                                     ? "no scenario was found; name a .yaml file, or a folder that holds some"
                                     : "no scenario is left by these tags; check their spelling");
    }
    return cases;
}

std::vector<Orphan> find_orphans(const Selection& selection, const std::vector<Case>& cases) {
    std::map<fs::path, fs::path> goldens;
    for (const fs::path& path : paths_of(selection)) {
        for (const fs::path& folder :
             fs::is_directory(path) ? folders_under(path, selection) : std::vector<fs::path>{}) {
            add_goldens_under(golden_place(whole_path(folder), selection), goldens);
        }
    }
    for (const Case& owner : cases) {
        goldens.erase(owner.golden);
    }
    std::vector<Orphan> orphans;
    for (const auto& [golden, root] : goldens) {
        // A golden whose manifest cannot be read is kept, since nothing says which files are its own.
        if (Orphan orphan{.golden_root = root, .golden = golden};
            !has_scenario_nearby(orphan) && read_manifest(golden).state == ManifestReading::State::sound) {
            orphans.push_back(std::move(orphan));
        }
    }
    return orphans;
}

} // namespace tapline::harness
