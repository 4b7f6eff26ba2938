#include "run/upkeep.hpp"

#include "golden/store.hpp"
#include "run/jobs/artifacts.hpp"

#include <set>

namespace tapline::harness {

void clear_leftovers(const std::vector<Case>& cases) {
    std::set<std::filesystem::path> roots;
    for (const Case& scenario : cases) {
        if (roots.insert(scenario.golden_root).second) {
            clear_leftovers(scenario.golden_root);
        }
    }
}

void remove_orphan(const Orphan& orphan) {
    remove_golden(orphan.golden_root, orphan.golden);
}

bool has_artifacts(const std::filesystem::path& artifacts, const Case& scenario) {
    return std::filesystem::exists(Artifacts::left_in(artifacts, scenario).manifest());
}

} // namespace tapline::harness
