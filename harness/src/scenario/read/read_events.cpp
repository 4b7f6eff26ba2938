#include "scenario/read/sections.hpp"
#include "text/parse/packed_items.hpp"
#include "text/written_value.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace tapline::harness {
namespace {

/// Reads the keys of one event, and notes whether enough of them are sound to check it against the graph.
class EventReader {
public:
    EventReader(const SectionReader& map, std::string_view verb) : map_(map), verb_(verb) {}

    const SectionReader& map() const { return map_; }
    bool is_sound() const { return is_sound_; }

    /// A value that the event cannot do without.
    template <typename Type>
    Type need(const SectionReader& map, std::string_view key) {
        const std::optional<Type> value = map.get<Type>(key);
        is_sound_ &= value.has_value();
        return value.value_or(Type{});
    }

    /// The value of the verb's own key.
    template <typename Type = std::string>
    Type target() {
        return need<Type>(map_, verb_);
    }

    WrittenValue written(std::string_view key) { return {need<std::string>(map_, key), map_.place_of(key)}; }
    WrittenValue parameter_value(const std::string& key) {
        const YamlNode* node = map_.find(key);
        const std::optional<std::string> text =
            node == nullptr ? std::nullopt : read_written_value(*node, key, map_.diagnostics());
        is_sound_ &= text.has_value();
        return {text.value_or(""), map_.place_of(key)};
    }

    bool is_switched_on() const { return map_.get<bool>("to").value_or(true); }
    std::uint8_t cable() const {
        return static_cast<std::uint8_t>(map_.get<std::int64_t>("cable").value_or(0));
    }

    ConnectionSpec connection() {
        const std::size_t errors_before = map_.diagnostics().error_count();
        const std::vector<ConnectionSpec> found = read_connections(*map_.find(verb_), map_.diagnostics());
        if (found.size() == 1) {
            return found.front();
        }
        is_sound_ = false;
        if (map_.diagnostics().error_count() == errors_before) {
            refuse("an event switches one connection; write it as `source -> target`");
        }
        return {};
    }

    void refuse(std::string message) {
        map_.error(verb_, std::move(message));
        is_sound_ = false;
    }

private:
    const SectionReader& map_;
    std::string_view verb_;
    bool is_sound_ = true;
};

using EventChange = EventSpec::Change;

/// One thing that an event can do. Its name is also one of its keys, and an event is told by that key.
struct EventVerb {
    /// `keys` are all but `at`.
    EventVerb(std::string verb, std::vector<Key> keys, EventChange (*reader)(EventReader&))
        : name(std::move(verb)), subject(fmt::format("a '{}' event", name)), read(reader) {
        keys.insert(keys.begin(), {.name = "at",
                                   .help = "When it acts, from the start of the render",
                                   .shape = scalar(FieldKind::time),
                                   .required = true});
        shape = map_of(std::move(keys));
    }

    std::string name;
    /// What errors call such an event.
    std::string subject;
    Shape shape;
    EventChange (*read)(EventReader&);
};

Key required_argument(std::string name, std::string help, Shape shape = scalar(FieldKind::text)) {
    return {.name = std::move(name), .help = std::move(help), .shape = std::move(shape), .required = true};
}

Key switch_argument(std::string help) {
    return {.name = "to", .help = std::move(help), .shape = scalar(FieldKind::boolean), .fallback = "true"};
}

Key cable_argument() {
    return {.name = "cable",
            .help = "The virtual MIDI cable",
            .shape = scalar(FieldKind::integer, {0, max_midi_cables - 1}),
            .fallback = "0"};
}

EventVerb set_verb() {
    return {
        "set",
        {required_argument("set", "Changes a parameter. Name the parameter as `node.parameter`",
                           matching(FieldKind::text, R"(^[^.]*\..)", "fade.gain")),
         required_argument(
             "to", "The new value. Write it as you would write the node's field or the plugin's parameter",
             written_value_shape()),
         {.name = "ramp",
          .help = "How long the change takes. Without `ramp`, the value changes at once",
          .shape = scalar(FieldKind::time)}},
        [](EventReader& event) -> EventChange {
            const BusSpec target = parse_bus(event.target(), {});
            if (event.is_sound() && target.bus.empty()) {
                event.refuse(fmt::format("'set' needs a parameter; write it as {}.PARAMETER", target.node));
            }
            return UnitEvent{target.node,
                             verb::Set{.parameter = target.bus,
                                       .value = event.parameter_value("to"),
                                       .ramp = event.map().get<Duration>("ramp").value_or(Duration{})}};
        }};
}

EventVerb preset_verb() {
    return {"preset",
            {required_argument("to", "The preset's name"),
             required_argument("preset", "Applies a preset to the named node")},
            [](EventReader& event) -> EventChange {
                return UnitEvent{event.target(), verb::Preset{event.written("to")}};
            }};
}

EventVerb reset_verb() {
    return {"reset",
            {required_argument("reset", "Clears the named node's filters, delay lines and voices")},
            [](EventReader& event) -> EventChange { return UnitEvent{event.target(), verb::Reset{}}; }};
}

EventVerb bypass_verb() {
    return {"bypass",
            {switch_argument("Whether the node is bypassed. `false` ends the bypass"),
             required_argument(
                 "bypass",
                 "Makes the named node pass its input through unprocessed. The node keeps its latency")},
            [](EventReader& event) -> EventChange {
                return UnitEvent{event.target(), verb::Bypass{event.is_switched_on()}};
            }};
}

EventVerb midi_verb() {
    return {"midi",
            {required_argument("bytes", "One or more complete MIDI messages, or one system exclusive "
                                        "message, in hex, such as `90 3C 7F`"),
             cable_argument(), required_argument("midi", "Sends MIDI to the named node")},
            [](EventReader& event) -> EventChange {
                return UnitEvent{event.target(), verb::Midi{event.written("bytes"), event.cable()}};
            }};
}

EventVerb profile_verb() {
    return {"profile",
            {required_argument("name", "The profile's name"),
             switch_argument("Whether the profile is switched on. `false` switches it off"),
             cable_argument(),
             {.name = "channel",
              .help = "The MIDI channel. Without `channel`, the message applies to all channels",
              .shape = scalar(FieldKind::integer, {1, 16})},
             required_argument(
                 "profile", "Sends the MIDI-CI message Set Profile On or Set Profile Off to the named node")},
            [](EventReader& event) -> EventChange {
                verb::Profile profile{event.written("name"), event.is_switched_on(), event.cable()};
                if (const auto channel = event.map().get<std::int64_t>("channel")) {
                    profile.channel = static_cast<std::uint8_t>(*channel - 1);
                }
                return UnitEvent{event.target(), std::move(profile)};
            }};
}

EventVerb seek_verb() {
    return {"seek",
            {required_argument("seek", "Moves the transport to the given time", scalar(FieldKind::time))},
            [](EventReader& event) -> EventChange {
                return TransportEvent{verb::Seek{event.target<Duration>()}};
            }};
}

EventVerb loop_verb() {
    const Shape bounds = map_of({required_argument("from", "Where the loop starts", scalar(FieldKind::time)),
                                 required_argument("to", "Where the loop ends", scalar(FieldKind::time))});
    return {"loop",
            {required_argument("loop",
                               "Makes the transport jump back to `from` whenever it reaches `to`. `off` ends "
                               "the looping. A transport that is already past `to` plays on without looping",
                               one_of({bounds, words({"off", "false"})}))},
            [](EventReader& event) -> EventChange {
                if (!event.map().find("loop")->is(YamlNode::Kind::map)) {
                    if (!event.map().has_word("loop")) {
                        event.refuse("this is not a loop; write {from: 0, to: 4beats}, or off");
                    }
                    return TransportEvent{verb::EndLoop{}};
                }
                const SectionReader loop = event.map().section("loop", "a loop").value();
                loop.finish();
                return TransportEvent{
                    verb::Loop{event.need<Duration>(loop, "from"), event.need<Duration>(loop, "to")}};
            }};
}

EventVerb play_verb() {
    return {
        "play",
        {required_argument("play", "Starts or stops the transport", scalar(FieldKind::boolean))},
        [](EventReader& event) -> EventChange { return TransportEvent{verb::Play{event.target<bool>()}}; }};
}

EventVerb record_verb() {
    return {
        "record",
        {required_argument("record", "Sets the transport's recording flag", scalar(FieldKind::boolean))},
        [](EventReader& event) -> EventChange { return TransportEvent{verb::Record{event.target<bool>()}}; }};
}

Key connection_argument(std::string name, std::string help) {
    Key key = required_argument(std::move(name), std::move(help),
                                one_of({connection_shape(), not_empty(list_of(connection_shape()))}));
    key.takes = "one connection, such as `a -> b`";
    return key;
}

EventVerb connect_verb() {
    return {"connect",
            {connection_argument("connect", "Switches a connection on. A connection that the `connect` "
                                            "section does not list is off until this event")},
            [](EventReader& event) -> EventChange { return ConnectionEvent{event.connection(), true}; }};
}

EventVerb disconnect_verb() {
    return {"disconnect",
            {connection_argument("disconnect", "Switches a connection off. A MIDI connection then releases "
                                               "any notes and pedals that it is holding down")},
            [](EventReader& event) -> EventChange { return ConnectionEvent{event.connection(), false}; }};
}

EventVerb add_tap_verb() {
    return {"add_tap",
            {required_argument("add_tap", "Switches on a tap that `taps` lists. A tap is on from the start, "
                                          "unless its first event is `add_tap`")},
            [](EventReader& event) -> EventChange { return TapEvent{event.target(), true}; }};
}

EventVerb remove_tap_verb() {
    return {
        "remove_tap",
        {required_argument("remove_tap", "Switches a tap off. The tap's WAV file joins the recorded parts "
                                         "without gaps, and its timestamps show where the gaps were")},
        [](EventReader& event) -> EventChange { return TapEvent{event.target(), false}; }};
}

/// An event that has the keys of several verbs is read as the first of them.
const std::vector<EventVerb>& all_verbs() {
    static const std::vector<EventVerb> verbs{
        set_verb(),     preset_verb(),     reset_verb(),   bypass_verb(),    midi_verb(),
        profile_verb(), seek_verb(),       loop_verb(),    play_verb(),      record_verb(),
        connect_verb(), disconnect_verb(), add_tap_verb(), remove_tap_verb()};
    return verbs;
}

void report_missing_verb(const YamlNode& item, Diagnostics& diagnostics) {
    std::vector<std::string> verbs(all_verbs().size());
    std::ranges::transform(all_verbs(), verbs.begin(), &EventVerb::name);
    for (std::size_t entry = 0; item.is(YamlNode::Kind::map) && entry < item.entries(); ++entry) {
        const YamlNode& key = item.key(entry);
        if (key.text == "tempo" || key.text == "signature") {
            diagnostics.error(
                key.place, fmt::format("'{}' is no event; list it under 'changes' in 'transport'", key.text));
            return;
        }
        if (const std::string fix = suggest(key.text, verbs); key.text != "at" && fix.ends_with('?')) {
            diagnostics.error(key.place, fmt::format("unknown key '{}' in an event; {}", key.text, fix));
            return;
        }
    }
    diagnostics.error(
        item.place, fmt::format("an event must say what happens; write it as {{at: 1s, ...}} with one of {}",
                                fmt::join(verbs, ", ")));
}

/// Returns none if the event's errors leave nothing more to check.
std::optional<EventSpec> read_event(const YamlNode& item, Diagnostics& diagnostics) {
    const auto verb = std::ranges::find_if(
        all_verbs(), [&](const EventVerb& one) { return item.find(one.name) != nullptr; });
    if (verb == all_verbs().end()) {
        report_missing_verb(item, diagnostics);
        return std::nullopt;
    }
    const SectionReader map(item, verb->shape, verb->subject, diagnostics);
    EventReader reader(map, verb->name);
    EventSpec event{.at = map.get<Duration>("at").value_or(Duration{}),
                    .at_place = map.place_of("at"),
                    .key = verb->name,
                    .place = map.place_of(verb->name),
                    .change = verb->read(reader)};
    map.finish();
    // A connection's errors belong at its source's name, which a quote or a list moves from the value's
    // start.
    if (const auto* change = std::get_if<ConnectionEvent>(&event.change)) {
        event.place = change->connection.from.place;
    }
    return reader.is_sound() ? std::optional{std::move(event)} : std::nullopt;
}

const Shape& events_shape() {
    static const Shape shape = [] {
        std::vector<Shape> events(all_verbs().size());
        std::ranges::transform(all_verbs(), events.begin(), &EventVerb::shape);
        return list_of(one_of(std::move(events)));
    }();
    return shape;
}

void read_events(const YamlNode& node, ScenarioReading& reading) {
    for (const YamlNode* item : items_of(&node, "events", reading.diagnostics)) {
        for_each_unpacked(*item, [&](const YamlNode& written) {
            if (const std::optional<EventSpec> event = read_event(written, reading.diagnostics)) {
                reading.scenario.events.push_back(*event);
            }
        });
    }
}

} // namespace

std::vector<Key> event_verbs() {
    std::vector<Key> verbs;
    for (const EventVerb& verb : all_verbs()) {
        verbs.push_back({.name = verb.name, .help = verb.shape.key(verb.name).help, .shape = verb.shape});
    }
    return verbs;
}

Section events_section() {
    return {.name = "events",
            .help = "Changes to nodes, connections, taps and the transport, each at an exact frame",
            .shape = events_shape,
            .read = read_events,
            .is_for_graphs = true};
}

} // namespace tapline::harness
