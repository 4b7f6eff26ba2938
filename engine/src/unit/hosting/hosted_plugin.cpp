#include "unit/hosted_plugin.hpp"

namespace tapline {

const std::vector<std::string>& stress_names() {
    static const std::vector<std::string> names{
        "none",           "in_place",      "stale_outputs", "doubles",   "events_in_blocks", "no_transport",
        "unusual_events", "short_streams", "state_calls",   "cut_state", "foreign_state"};
    return names;
}

} // namespace tapline
