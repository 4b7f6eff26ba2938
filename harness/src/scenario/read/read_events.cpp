#include "scenario/read/sections.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

#include <algorithm>

namespace tapline::harness {
namespace {

using Verb = EventSpec::Verb;

class EventReader {
public:
    EventReader(const YamlNode& item, Verb verb, Diagnostics& diagnostics)
        : key_(event_verbs()[static_cast<std::size_t>(verb)]),
          map_(item, fmt::format("a '{}' event", key_), diagnostics),
          diagnostics_(diagnostics),
          event_{.verb = verb} {}

    /// None if it has errors that leave nothing more to check.
    std::optional<EventSpec> read() && {
        event_.at = map_.get<Duration>({.name = "at", .kind = FieldKind::time, .required = true})
                        .value_or(Duration{});
        event_.at_place = map_.place_of("at");
        event_.target.place = event_.value_place = map_.place_of(key_);
        read_arguments();
        map_.finish();
        return sound_ ? std::optional{std::move(event_)} : std::nullopt;
    }

private:
    template <typename Type>
    Type need(MapReader& map, const std::string& key, FieldKind kind) {
        const std::optional<Type> value = map.get<Type>({.name = key, .kind = kind, .required = true});
        sound_ &= value.has_value();
        return value.value_or(Type{});
    }

    std::string text(const std::string& key) { return need<std::string>(map_, key, FieldKind::text); }

    void wrong(std::string message) {
        diagnostics_.error(event_.target.place, std::move(message));
        sound_ = false;
    }

    void read_value_from(const std::string& key) {
        event_.value = text(key);
        event_.value_place = map_.place_of(key);
    }

    void read_switch() {
        event_.on = map_.get<bool>({.name = "to", .kind = FieldKind::boolean}).value_or(true);
    }

    std::optional<std::int64_t> whole(const char* key, double least, double most) {
        return map_.get<std::int64_t>({.name = key, .kind = FieldKind::integer, .range = {least, most}});
    }

    void read_cable() {
        event_.cable = static_cast<std::uint8_t>(whole("cable", 0, max_midi_cables - 1).value_or(0));
    }

    void read_arguments() {
        switch (event_.verb) {
        case Verb::set: read_set(); return;
        case Verb::seek: event_.first = need<Duration>(map_, key_, FieldKind::time); return;
        case Verb::loop: read_loop(); return;
        case Verb::play:
        case Verb::record: event_.on = need<bool>(map_, key_, FieldKind::boolean); return;
        case Verb::connect:
        case Verb::disconnect: read_connection(); return;
        case Verb::preset: read_value_from("to"); break;
        case Verb::bypass: read_switch(); break;
        case Verb::midi:
            read_value_from("bytes");
            read_cable();
            break;
        case Verb::profile:
            read_value_from("name");
            read_switch();
            read_cable();
            event_.channel =
                static_cast<std::uint8_t>(whole("channel", 1, 16).value_or(event_.channel + 1) - 1);
            break;
        case Verb::reset:
        case Verb::add_tap:
        case Verb::remove_tap: break;
        }
        event_.target.node = text(key_);
    }

    void read_set() {
        event_.target = parse_bus(text(key_), event_.target.place);
        if (sound_ && event_.target.bus.empty()) {
            wrong(fmt::format("'set' needs a parameter; write it as {}.PARAMETER", event_.target.node));
        }
        read_value_from("to");
        event_.first = map_.get<Duration>({.name = "ramp", .kind = FieldKind::time}).value_or(Duration{});
    }

    void read_loop() {
        const YamlNode& bounds = *map_.find(key_);
        event_.on = bounds.is(YamlNode::Kind::map);
        if (event_.on) {
            MapReader loop(bounds, "a loop", diagnostics_);
            event_.first = need<Duration>(loop, "from", FieldKind::time);
            event_.second = need<Duration>(loop, "to", FieldKind::time);
            loop.finish();
        } else if (const std::string word = lowercase(bounds.text); word != "off" && word != "false") {
            wrong("this is not a loop; write {from: 0, to: 4beats}, or off");
        }
    }

    void read_connection() {
        const std::size_t errors = diagnostics_.error_count();
        const std::vector<ConnectionSpec> connections = read_connections(map_.find(key_), diagnostics_);
        if (connections.size() == 1) {
            event_.target = connections.front().from;
            event_.destination = connections.front().to;
        } else if (diagnostics_.error_count() == errors) {
            wrong("an event switches one connection; write it as `source -> target`");
        }
        sound_ &= connections.size() == 1;
    }

    const std::string& key_;
    MapReader map_;
    Diagnostics& diagnostics_;
    EventSpec event_;
    bool sound_ = true;
};

void report_missing_verb(const YamlNode& item, Diagnostics& diagnostics) {
    for (std::size_t entry = 0; item.is(YamlNode::Kind::map) && entry < item.entries(); ++entry) {
        const YamlNode& key = item.key(entry);
        if (key.text == "tempo" || key.text == "signature") {
            diagnostics.error(
                key.place, fmt::format("'{}' is no event; list it under 'changes' in 'transport'", key.text));
            return;
        }
        if (const std::string fix = suggest(key.text, event_verbs());
            key.text != "at" && fix.ends_with('?')) {
            diagnostics.error(key.place, fmt::format("unknown key '{}' in an event; {}", key.text, fix));
            return;
        }
    }
    diagnostics.error(
        item.place, fmt::format("an event must say what happens; write it as {{at: 1s, ...}} with one of {}",
                                fmt::join(event_verbs(), ", ")));
}

} // namespace

const std::vector<std::string>& event_verbs() {
    static const std::vector<std::string> verbs{"set",     "preset",     "reset",   "bypass",    "midi",
                                                "profile", "seek",       "loop",    "play",      "record",
                                                "connect", "disconnect", "add_tap", "remove_tap"};
    return verbs;
}

std::vector<EventSpec> read_events(const YamlNode* section, Diagnostics& diagnostics) {
    std::vector<EventSpec> events;
    for (const YamlNode* item : items_of(section, "events", diagnostics)) {
        const MapReader keys(*item, "an event", diagnostics);
        const auto verb =
            std::ranges::find_if(event_verbs(), [&](const std::string& key) { return keys.has(key); });
        if (verb == event_verbs().end()) {
            report_missing_verb(*item, diagnostics);
        } else if (auto event =
                       EventReader(*item, static_cast<Verb>(verb - event_verbs().begin()), diagnostics)
                           .read()) {
            events.push_back(std::move(*event));
        }
    }
    return events;
}

} // namespace tapline::harness
