// An expectation of an entry that the log can never hold would always pass with `count: 0`.

#include "core/truth.hpp"
#include "scenario/build/preparation.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

namespace tapline::harness {
namespace {

using Words = std::vector<std::string>;

struct LogKind {
    Words details;
    /// The types of node that log it, unless any can.
    Words types;
};

const std::map<std::string, LogKind>& log_kinds() {
    static const Words queues{"queue", "recording_queue"};
    static const std::map<std::string, LogKind> kinds{
        {"transport", {{"position", "moving", "recording", "cycling", "cycle_start", "cycle_end"}}},
        {"connect", {{"from", "to"}}},
        {"disconnect", {{"from", "to"}}},
        {"add_tap", {{"tap"}}},
        {"remove_tap", {{"tap"}}},
        {"compensation", {{"node", "from", "frames"}, {"mixer"}}},
        {"reset", {{"node"}}},
        {"bypass", {{"node", "bypassed"}}},
        {"preset", {{"node", "name"}}},
        {"profile", {{"node", "name", "cable", "channel", "enabled"}}},
        {"completed", {{"node", "segment", "interrupted"}, {"player"}}},
        {"start_of_stream", {{"node"}, {"processing tap"}}},
        {"end_of_stream", {{"node"}, {"processing tap"}}},
        {"offline_complete", {{"node"}, {"normalize", "codec", "recording_queue", "command"}}},
        {"xrun", {{"frames"}}},
        {"overrun", {{"frames"}}},
        {"rate_change", {{"sample_rate"}}},
        {"channel_change", {{"channels"}}},
        {"device_disconnect", {}},
        {"device_reconnect", {{"frames"}}},
        {"start_failed", {}},
        {"device_lost", {}},
        {"queue_call", {{"node", "call", "result"}, queues}},
        {"queue_buffer", {{"node", "buffer", "frames"}, queues}},
        {"queue_property", {{"node", "name", "value"}, queues}},
        {"encoded", {{"node", "leading", "trailing"}, {"codec"}}},
        {"command_output", {{"node", "frames"}, {"command"}}},
        {"invalid_midi", {{"node", "bytes"}, {"lv2", "clap", "vst3"}}},
        {"capture_overrun", {{"frames"}}},
        {"capture_slow_callback", {{"duration_ns"}}},
        {"capture_device_lost", {}},
        {"set", {{"node", "parameter", "value", "ramp"}}},
        {"beat", {{"beat", "downbeat", "tempo", "signature"}}}};
    return kinds;
}

bool has_word(const Words& words, const std::string& word) {
    return std::ranges::count(words, word) > 0;
}

class LogEntryCheck {
public:
    LogEntryCheck(const Preparation& work, const Expectation& expectation)
        : work_(work),
          scenario_(work.prepared.scenario),
          kind_(expectation.subject),
          details_(expectation.details) {}

    void run() const {
        if (details_.contains("node") && work_.graph.node(details_.at("node"), kind_.place) == nullptr) {
            return;
        }
        const auto known = log_kinds().find(kind_.text);
        if (known == log_kinds().end()) {
            report_unknown_kind();
        } else if ((kind_.text == "set" && !scenario_.logs_parameters) ||
                   (kind_.text == "beat" && !scenario_.logs_beats)) {
            wrong(fmt::format("'{}' is logged only on request; add `log: [{}]` to the scenario", kind_.text,
                              kind_.text == "set" ? "parameters" : "beats"));
        } else if (!may_be_a_users()) {
            if (!details_.contains("node")) {
                check_for_a_source(known->second.types);
            }
            for (const auto& [key, value] : details_) {
                check_detail(known->second, key, value);
            }
        }
    }

private:
    void wrong(std::string message) const { work_.diagnostics.error(kind_.place, std::move(message)); }

    /// The node that the entry names, or else all of them.
    std::vector<const NodeSpec*> candidates() const {
        std::vector<const NodeSpec*> nodes = scenario_.all_nodes();
        std::erase_if(nodes, [&](const NodeSpec* node) {
            return details_.contains("node") && node->name != details_.at("node");
        });
        return nodes;
    }

    /// A user's own unit may log any kind with any details.
    bool may_be_a_users() const {
        static const UnitTypes standard{Hosting{}};
        return std::ranges::any_of(candidates(), [](const NodeSpec* node) {
            return node->description == nullptr ||
                   !has_word(standard.registry().types(), node->description->type);
        });
    }

    void report_unknown_kind() const {
        Words kinds;
        std::ranges::transform(log_kinds(), std::back_inserter(kinds),
                               [](const auto& entry) { return entry.first; });
        const std::string fix = suggest(kind_.text, kinds);
        if (!may_be_a_users()) {
            wrong(fmt::format("the log has no kind '{}'; {}", kind_.text, fix));
        } else if (fix.ends_with('?')) {
            work_.diagnostics.warning(
                kind_.place, fmt::format("only a unit of your own could log '{}'; {}", kind_.text, fix));
        }
    }

    void check_detail(const LogKind& kind, const std::string& key, const std::string& value) const {
        if (!has_word(kind.details, key)) {
            wrong(fmt::format("no '{}' in the log has a '{}', so this could never match; {}", kind_.text, key,
                              kind.details.empty() ? "leave it out" : suggest(key, kind.details)));
        } else if (key == "node") {
            check_type(kind.types, value);
        } else if (key == "from" || key == "to") {
            check_bus(key, value);
        } else if (key == "tap" || key == "parameter") {
            check_name(key, value);
        } else if (has_word({"moving", "recording", "cycling", "bypassed", "enabled", "interrupted"}, key) ||
                   (key == "value" && kind_.text == "queue_property")) {
            if (!truth_of(value).has_value()) {
                wrong(fmt::format("the log has true or false for '{}', and never '{}'; write one of those",
                                  key, value));
            }
        } else if (!has_word({"name", "call", "bytes", "signature"}, key) &&
                   (key != "channel" || value != "all")) {
            if (double number = 0; std::from_chars(value.data(), value.data() + value.size(), number).ptr !=
                                   value.data() + value.size()) {
                wrong(
                    fmt::format("the log has a bare number for '{}', and never '{}'; write it without a unit",
                                key, value));
            }
        }
    }

    bool has_candidate_among(const Words& types) const {
        return types.empty() || std::ranges::any_of(candidates(), [&](const NodeSpec* node) {
                   const auto is_its_tap = [&](const ProcessingTapSpec& tap) {
                       return tap.processor.name == node->name;
                   };
                   return has_word(types, node->description->type) ||
                          (has_word(types, "processing tap") &&
                           std::ranges::any_of(scenario_.processing_taps, is_its_tap));
               });
    }

    void check_for_a_source(const Words& types) const {
        const bool lacks_capture = kind_.text.starts_with("capture_") && !scenario_.device.capture;
        if (lacks_capture || !has_candidate_among(types)) {
            wrong(fmt::format("nothing here logs '{}', which comes from: {}; leave this out", kind_.text,
                              fmt::join(lacks_capture ? Words{"a capture stream"} : types, ", ")));
        }
    }

    void check_type(const Words& types, const std::string& node) const {
        if (!has_candidate_among(types)) {
            wrong(fmt::format("'{}' never logs '{}'; name a {}", node, kind_.text,
                              fmt::join(types, ", or a ")));
        }
    }

    void check_bus(const std::string& key, const std::string& value) const {
        const std::size_t dot = value.find('.');
        const std::string bus = dot == std::string::npos ? "1" : value.substr(dot + 1);
        if (work_.graph.node(value.substr(0, dot), kind_.place) != nullptr && bus != "midi" &&
            (bus == "0" || bus.find_first_not_of("0123456789") != std::string::npos)) {
            wrong(fmt::format(
                "the log never has '{}' for '{}'; write a bus as its number, and the first as the node alone",
                value, key));
        }
    }

    void check_name(const std::string& key, const std::string& value) const {
        Words names;
        if (key == "tap") {
            std::ranges::transform(scenario_.taps, std::back_inserter(names), &TapSpec::name);
        } else if (work_.graph.has_stand_ins()) {
            // A plugin that is not loaded does not tell its parameters.
            return;
        } else {
            for (const NodeSpec* node : candidates()) {
                if (work_.engine().find(node->name) != nullptr) {
                    std::ranges::transform(work_.prepared.unit_of(node->name).parameters(),
                                           std::back_inserter(names), &Field::name);
                }
            }
        }
        if (!has_word(names, value)) {
            wrong(fmt::format("there is no {} '{}' to be logged; {}", key, value, suggest(value, names)));
        }
    }

    const Preparation& work_;
    const ScenarioSpec& scenario_;
    const Expectation::Name& kind_;
    const NamedValues& details_;
};

} // namespace

void check_expected_log_entry(const Preparation& work, const Expectation& expectation) {
    LogEntryCheck(work, expectation).run();
}

} // namespace tapline::harness
