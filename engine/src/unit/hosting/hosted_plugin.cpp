#include "unit/hosted_plugin.hpp"

#include <cmath>
#include <mutex>
#include <unordered_map>

namespace tapline {
namespace {

struct LivePlugins {
    std::mutex mutex;
    std::unordered_map<const HostedUnit*, HostedPlugin*> by_unit;
};

/// It is never destroyed, since a unit in a static object may outlive it.
LivePlugins& live_plugins() {
    static auto& live = *new LivePlugins;
    return live;
}

} // namespace

HostedPlugin::HostedPlugin(const HostedUnit& unit) : unit_(&unit) {
    const std::scoped_lock lock(live_plugins().mutex);
    live_plugins().by_unit[unit_] = this;
}

HostedPlugin::~HostedPlugin() {
    const std::scoped_lock lock(live_plugins().mutex);
    live_plugins().by_unit.erase(unit_);
}

HostedPlugin* as_plugin(const HostedUnit& unit) {
    const std::scoped_lock lock(live_plugins().mutex);
    const auto found = live_plugins().by_unit.find(&unit);
    return found == live_plugins().by_unit.end() ? nullptr : found->second;
}

std::vector<double> step_values(const Field& field, const ParameterTraits& traits, double most_steps) {
    const Range& range = field.range;
    const bool is_whole = field.kind == FieldKind::integer;
    const double steps = is_whole ? range.maximum - range.minimum : traits.steps;
    std::vector<double> values;
    for (int step = 0; steps > 0 && steps <= most_steps && step <= steps; ++step) {
        values.push_back(is_whole ? range.minimum + step
                                  : std::lerp(range.minimum, range.maximum, step / steps));
    }
    return values;
}

const std::vector<std::string>& stress_names() {
    static const std::vector<std::string> names{"none",
                                                "in_place",
                                                "stale_outputs",
                                                "doubles",
                                                "doubles_in_place",
                                                "events_in_blocks",
                                                "no_transport",
                                                "unusual_events",
                                                "short_streams",
                                                "state_calls",
                                                "cut_state",
                                                "foreign_state",
                                                "parameter_calls",
                                                "modulation",
                                                "listed_presets",
                                                "no_cookies"};
    return names;
}

} // namespace tapline
