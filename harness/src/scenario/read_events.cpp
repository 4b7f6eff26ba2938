#include "scenario/sections.hpp"

#include <fmt/core.h>

namespace tapline {

std::vector<EventSpec> read_events(const YamlNode* section, Diagnostics& diagnostics) {
    const Field at_field{.name = "at", .kind = FieldKind::time, .required = true};
    const Field set_field{.name = "set", .kind = FieldKind::text, .required = true};
    const Field to_field{.name = "to", .kind = FieldKind::text, .required = true};
    const Field ramp_field{.name = "ramp", .kind = FieldKind::time};

    std::vector<EventSpec> events;
    for (const YamlNode* item : items_of(section, "events", diagnostics)) {
        MapReader reader(*item, "an event", diagnostics);
        const auto at = reader.get<Duration>(at_field);
        const auto target = reader.get<std::string>(set_field);
        const auto value = reader.get<std::string>(to_field);
        const auto ramp = reader.get<Duration>(ramp_field);
        reader.finish();
        if (!target || !value) {
            continue;
        }
        BusSpec names = parse_bus(*target, reader.place_of("set"));
        if (names.bus.empty()) {
            diagnostics.error(names.place,
                              fmt::format("'set' needs a parameter; write it as {}.PARAMETER", names.node));
            continue;
        }
        events.push_back({.at = at.value_or(Duration{}),
                          .ramp = ramp.value_or(Duration{}),
                          .node = std::move(names.node),
                          .parameter = std::move(names.bus),
                          .value = *value,
                          .at_place = reader.place_of("at"),
                          .target_place = names.place,
                          .value_place = reader.place_of("to")});
    }
    return events;
}

} // namespace tapline
