#include "conform/state/snapshot.hpp"

#include "conform/claims/same_parameter_value.hpp"
#include "conform/health/finite.hpp"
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

Snapshot round_trip(const CheckContext& context) {
    const std::string data = take_snapshot(context).data_after;
    return data.empty() ? Snapshot{} : take_snapshot(context.at_defaults().with(StateFile(data).fields()));
}

Verdict blame_state_stress(const CheckContext& context, Verdict verdict) {
    try {
        if (verdict.grade == Grade::failed) {
            round_trip(context);
        }
    } catch (const Error&) {
        return Verdict::hindered(Hindrance::unmeasurable,
                                 "it fails when its state is saved and restored in the usual way, too");
    }
    return blame_stress(context, std::move(verdict));
}

StateFile::StateFile(const std::string& data) {
    write_file(folder_.path() / "state", [&](std::ostream& out) { out << data; });
}

Settings StateFile::fields() const {
    return {{"state", (folder_.path() / "state").string()}};
}

} // namespace tapline::harness
