// Plans the events that act on one unit.

#include "scenario/build/preparation.hpp"
#include "text/map_reader.hpp"
#include "text/text.hpp"
#include "unit/hosted_plugin.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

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

std::vector<std::uint8_t> profile_message(const Unit& unit, const verb::Profile& event) {
    const std::vector<MidiProfile>& profiles = unit.description().profiles;
    const auto profile = std::ranges::find(profiles, event.name.text, &MidiProfile::name);
    if (profile == profiles.end()) {
        std::vector<std::string> names(profiles.size());
        std::ranges::transform(profiles, names.begin(), &MidiProfile::name);
        throw Error(ErrorCode::unsupported, fmt::format("a {} has no profile '{}'; {}", unit.type(),
                                                        event.name.text, suggest(event.name.text, names)));
    }
    return ProfileSwitch{.id = profile->id, .channel = event.channel, .enabled = event.on}.to_message();
}

/// Schedules one event on its node.
class UnitEventPlanner {
public:
    UnitEventPlanner(const Preparation& work, const EventSpec& event, const Node& node)
        : work_(work),
          event_(event),
          node_(node),
          processor_(work.prepared.unit_of(node.name())),
          frame_(work.prepared.frames_of(event.at)),
          error_place_(event.place) {}

    void plan(const UnitEvent& change) {
        try {
            std::visit([this](const auto& action) { act(action); }, change.action);
        } catch (const Error& error) {
            rethrow_if_crash(error, node_.name());
            work_.diagnostics.error(error_place_, error.what());
        }
    }

private:
    void act(const verb::Set& set) {
        const ParameterId id = processor_.parameter_id(set.parameter);
        const Field& field = processor_.parameters()[static_cast<std::size_t>(id)];
        error_place_ = set.value.place;
        if (const std::optional<double> value = read(id, field, set.value.text)) {
            const FrameCount ramp = work_.prepared.frames_of(set.ramp, event_.at);
            const action::Set change{.parameter = id,
                                     .value = *value,
                                     .ramp = work_.at_rate(frame_ + ramp, processor_.rate()) -
                                             work_.at_rate(frame_, processor_.rate())};
            schedule(processor_, change, fmt::format("{} {} {}", field.name, change.value, ramp.count()));
        }
    }

    std::optional<double> read(ParameterId id, const Field& field, const std::string& text) const {
        if (HostedPlugin* plugin = as_plugin(processor_)) {
            return plugin->convert(id, text);
        }
        const YamlNode written{.kind = YamlNode::Kind::scalar, .place = error_place_, .text = text};
        const std::optional<Value> value = read_value(written, field, work_.diagnostics);
        return value ? std::optional{parameter_value(field, *value)} : std::nullopt;
    }

    void act(const verb::Preset& preset) {
        error_place_ = preset.name.place;
        const std::size_t index = processor_.preset_index(preset.name.text);
        if (as_plugin(processor_) != nullptr && processor_.description().presets[index].values.empty()) {
            work_.diagnostics.warning(error_place_, "an event sets only a preset's parameters, and this one "
                                                    "states none; give it as the node's 'preset'");
        }
        schedule(processor_, action::Preset{index}, lowercase(preset.name.text));
    }

    void act(const verb::Reset& /*reset*/) { schedule(node_.unit(), action::Reset{}, ""); }

    void act(const verb::Bypass& bypass) {
        schedule(node_.unit(), action::Bypass{bypass.on}, bypass.on ? "on" : "off");
    }

    void act(const verb::Midi& midi) {
        error_place_ = midi.hex_bytes.place;
        send(bytes_from_hex(midi.hex_bytes.text), midi.cable);
    }

    void act(const verb::Profile& profile) {
        error_place_ = profile.name.place;
        send(profile_message(processor_, profile), profile.cable);
    }

    void send(const std::vector<std::uint8_t>& bytes, std::uint8_t cable) const {
        schedule(processor_, action::Midi{.bytes = bytes, .cable = cable},
                 fmt::format("{} {}", cable, to_hex(bytes)));
    }

    /// `arguments` are the event's own, as a golden hashes them.
    void schedule(Unit& unit, const Action& action, std::string_view arguments) const {
        if (!work_.graph.has_uncertain_rate(node_)) {
            unit.check(action);
            unit.schedule(work_.at_rate(frame_, unit.rate()), action);
        }
        work_.prepared.spell_event(node_.name(), fmt::format("{} {} {} {}", event_.key, frame_.count(),
                                                             in_quotes(node_.name()), arguments));
    }

    const Preparation& work_;
    const EventSpec& event_;
    const Node& node_;
    /// The node's unit, unless the node is a processing tap. Such a tap is reset and bypassed as a whole, and
    /// its processor takes the other events.
    Unit& processor_;
    FrameCount frame_;
    Place error_place_;
};

} // namespace

void plan_unit_events(const Preparation& work) {
    for (const auto& [event, change] : work.events<UnitEvent>()) {
        const Node* node = work.graph.node(change.node, event.place);
        if (node != nullptr && !work.graph.is_stand_in(*node)) {
            UnitEventPlanner(work, event, *node).plan(change);
        }
    }
}

} // namespace tapline::harness
