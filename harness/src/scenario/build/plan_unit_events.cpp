// The events that act on one unit.

#include "scenario/build/preparation.hpp"
#include "text/map_reader.hpp"
#include "text/text.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <sstream>

namespace tapline::harness {
namespace {

std::vector<std::uint8_t> bytes_from_hex(const std::string& text) {
    std::vector<std::uint8_t> bytes;
    std::istringstream words(text);
    for (std::string word; words >> word;) {
        const char* end = word.data() + word.size();
        if (word.size() != 2 || std::from_chars(word.data(), end, bytes.emplace_back(), 16).ptr != end) {
            throw Error(
                ErrorCode::invalid_midi,
                fmt::format("'{}' is not a byte; write two hex digits for each, as in \"90 3C 7F\"", word));
        }
    }
    return bytes;
}

std::vector<std::uint8_t> profile_message(const Unit& unit, const EventSpec& event) {
    const std::vector<MidiProfile>& profiles = unit.description().profiles;
    const auto profile = std::ranges::find(profiles, event.value, &MidiProfile::name);
    if (profile == profiles.end()) {
        std::vector<std::string> names(profiles.size());
        std::ranges::transform(profiles, names.begin(), &MidiProfile::name);
        throw Error(ErrorCode::unsupported, fmt::format("a {} has no profile '{}'; {}", unit.type(),
                                                        event.value, suggest(event.value, names)));
    }
    return ProfileSwitch{.id = profile->id, .channel = event.channel, .enabled = event.on}.to_message();
}

class UnitEvent {
public:
    UnitEvent(const Preparation& work, const EventSpec& event, const Node& node)
        : work_(work),
          event_(event),
          node_(node),
          frame_(work.prepared.frames_of(event.at)),
          blame_(event.target.place) {}

    void plan() {
        try {
            act();
        } catch (const Error& error) {
            work_.diagnostics.error(blame_, error.what());
        }
    }

private:
    void act() {
        using enum EventSpec::Verb;
        // A processing tap is reset and bypassed as a whole, and leaves the rest to its processor.
        Unit& inner = work_.prepared.unit_of(node_.name());
        switch (event_.verb) {
        case set: set_parameter(inner); return;
        case reset: schedule(node_.unit(), action::Reset{}, ""); return;
        case bypass: schedule(node_.unit(), action::Bypass{event_.on}, event_.on ? "on" : "off"); return;
        default: break;
        }
        blame_ = event_.value_place;
        if (event_.verb == preset) {
            schedule(inner, action::Preset{inner.preset_index(event_.value)}, lowercase(event_.value));
            return;
        }
        const std::vector<std::uint8_t> bytes =
            event_.verb == midi ? bytes_from_hex(event_.value) : profile_message(inner, event_);
        schedule(inner, action::Midi{.bytes = bytes, .cable = event_.cable},
                 fmt::format("{} {}", event_.cable, to_hex(bytes)));
    }

    void set_parameter(Unit& unit) {
        const ParameterId id = unit.parameter_id(event_.target.bus);
        const Field& field = unit.parameters()[static_cast<std::size_t>(id)];
        blame_ = event_.value_place;
        const YamlNode written{.kind = YamlNode::Kind::scalar, .place = blame_, .text = event_.value};
        if (const std::optional<Value> value = read_value(written, field, work_.diagnostics)) {
            const FrameCount ramp = work_.prepared.frames_of(event_.first, event_.at);
            const action::Set change{.parameter = id,
                                     .value = parameter_value(field, *value),
                                     .ramp = work_.at_rate(frame_ + ramp, unit.rate()) -
                                             work_.at_rate(frame_, unit.rate())};
            schedule(unit, change, fmt::format("{} {} {}", field.name, change.value, ramp.count()));
        }
    }

    void schedule(Unit& unit, const Action& action, std::string_view spelt) const {
        if (!work_.graph.is_in_doubt(node_)) {
            unit.check(action);
            unit.schedule(work_.at_rate(frame_, unit.rate()), action);
        }
        work_.prepared.events_text +=
            fmt::format("{} {} {} {}\n", event_verbs()[static_cast<std::size_t>(event_.verb)], frame_.count(),
                        in_quotes(node_.name()), spelt);
    }

    const Preparation& work_;
    const EventSpec& event_;
    const Node& node_;
    FrameCount frame_;
    Place blame_;
};

} // namespace

void plan_unit_events(const Preparation& work) {
    using enum EventSpec::Verb;
    for (const EventSpec* event : work.events({set, preset, reset, bypass, midi, profile})) {
        const Node* node = work.graph.node(event->target.node, event->target.place);
        if (node != nullptr && !work.graph.is_stand_in(*node)) {
            UnitEvent(work, *event, *node).plan();
        }
    }
}

} // namespace tapline::harness
