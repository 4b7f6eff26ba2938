#include "conform/state/snapshot.hpp"

#include "conform/claims/same_parameter_value.hpp"
#include "text/text.hpp"

#include <cmath>

namespace tapline::harness {

bool Snapshot::has_drifted(const Field& field, std::size_t index) const {
    return !std::isnan(reported[index]) &&
           !is_same_parameter_value(field, reported[index], first_values[index]);
}

Snapshot take_snapshot(const CheckContext& context) {
    Snapshot snapshot;
    const auto before = [&](const PreparedScenario& prepared) {
        const Unit& unit = prepared.unit_of(context.spec().name);
        snapshot.data_before = unit.save_state().data;
        snapshot.first_values = values_in(unit);
    };
    const auto after = [&](const PreparedScenario& prepared) {
        const Unit& unit = prepared.unit_of(context.spec().name);
        snapshot.data_after = unit.save_state().data;
        snapshot.last_values = values_in(unit);
        snapshot.reported = as_plugin(prepared.unit_of(context.spec().name))->reported_values();
    };
    snapshot.take = context.take({.before = before, .after = after});
    return snapshot;
}

StateFile::StateFile(const std::string& data) {
    write_file(folder_.path() / "state", [&](std::ostream& out) { out << data; });
}

Settings StateFile::fields() const {
    return {{"state", (folder_.path() / "state").string()}};
}

} // namespace tapline::harness
