#include "core/truth.hpp"
#include "expect/bounds.hpp"
#include "expect/kinds.hpp"
#include "hosts/plugin_format.hpp"
#include "scenario/model/log_kinds.hpp"
#include "text/text.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <cmath>

namespace tapline::harness {
namespace {

/// The number that the whole text spells, if it does.
std::optional<double> bare_number(const std::string& text) {
    double value = 0;
    const char* end = text.data() + text.size();
    return std::from_chars(text.data(), end, value).ptr == end ? std::optional{value} : std::nullopt;
}

/// Whether a value in the log, which is spelt as in JSON, is the one that a scenario spells its own way.
bool is_same_detail(const std::string& logged, const std::string& wanted) {
    const std::optional<bool> truth = truth_of(wanted);
    const std::optional<double> number = bare_number(wanted);
    return logged == wanted || logged == in_quotes(wanted) || (number && number == bare_number(logged)) ||
           (truth && logged == (*truth ? "true" : "false"));
}

/// The entries that an expectation counts, apart from their time.
struct LogPattern {
    PlacedName kind;
    NamedValues details;

    bool has_details_of(const LogEntry& entry) const {
        return std::ranges::all_of(details, [&](const auto& wanted) {
            return std::ranges::any_of(entry.details, [&](const auto& logged) {
                return logged.first == wanted.first && is_same_detail(logged.second, wanted.second);
            });
        });
    }
};

/// Reports a pattern that no entry of this scenario's log can match, since `count: 0` would always pass.
class LogPatternCheck {
public:
    LogPatternCheck(const Preparation& work, const LogPattern& pattern)
        : work_(work), scenario_(work.prepared.scenario), pattern_(pattern) {
        if (const auto node = pattern.details.find(log_kind::node_detail.name);
            node != pattern.details.end()) {
            node_ = node->second;
        }
    }

    void run() const {
        if (node_ && work_.graph.node(*node_, pattern_.kind.place) == nullptr) {
            return;
        }
        const LogKind* kind = find_log_kind(pattern_.kind.text);
        if (kind == nullptr) {
            report_unknown_kind();
        } else if (kind->needs == LogNeed::parameter_log && !scenario_.logs_parameters) {
            report_unrequested("parameters");
        } else if (kind->needs == LogNeed::beat_log && !scenario_.logs_beats) {
            report_unrequested("beats");
        } else if (!may_come_from_a_users_unit()) {
            check_source(*kind);
            for (const auto& [key, value] : pattern_.details) {
                check_detail(*kind, key, value);
            }
        }
    }

private:
    using Words = std::vector<std::string>;

    static bool contains(const Words& names, const std::string& name) {
        return std::ranges::count(names, name) > 0;
    }

    static Words logging_types(const LogKind& kind) {
        return kind.needs == LogNeed::plugin ? plugin_format_names()
                                             : Words(kind.node_types.begin(), kind.node_types.end());
    }

    void error(std::string message) const {
        work_.diagnostics.error(pattern_.kind.place, std::move(message));
    }

    /// The node that the pattern names, or else all of them.
    std::vector<const NodeSpec*> candidates() const {
        std::vector<const NodeSpec*> nodes = scenario_.all_nodes();
        std::erase_if(nodes, [&](const NodeSpec* node) { return node_ && node->name != *node_; });
        return nodes;
    }

    /// A user's own unit may log any kind with any details.
    bool may_come_from_a_users_unit() const {
        static const UnitTypes standard{Hosting{}};
        return std::ranges::any_of(candidates(), [](const NodeSpec* node) {
            return node->description == nullptr ||
                   !contains(standard.registry().types(), node->description->type);
        });
    }

    void report_unknown_kind() const {
        Words kinds;
        std::ranges::transform(log_kind::all, std::back_inserter(kinds), &LogKind::name);
        std::ranges::sort(kinds);
        const std::string fix = suggest(pattern_.kind.text, kinds);
        if (!may_come_from_a_users_unit()) {
            error(fmt::format("the log has no kind '{}'; {}", pattern_.kind.text, fix));
        } else if (fix.ends_with('?')) {
            work_.diagnostics.warning(
                pattern_.kind.place,
                fmt::format("only a unit of your own could log '{}'; {}", pattern_.kind.text, fix));
        }
    }

    void report_unrequested(std::string_view request) const {
        error(fmt::format("'{}' is logged only on request; add `log: [{}]` to the scenario",
                          pattern_.kind.text, request));
    }

    bool has_node_that_logs(const LogKind& kind) const {
        if (kind.needs == LogNeed::processing_tap) {
            return std::ranges::any_of(scenario_.processing_taps, [&](const ProcessingTapSpec& tap) {
                return !node_ || tap.processor.name == *node_;
            });
        }
        const Words types = logging_types(kind);
        return types.empty() || std::ranges::any_of(candidates(), [&](const NodeSpec* node) {
                   return contains(types, node->description->type);
               });
    }

    void check_source(const LogKind& kind) const {
        const auto report_absent = [&](const Words& sources) {
            error(fmt::format("nothing here logs '{}', which comes from: {}; leave this out", kind.name,
                              fmt::join(sources, ", ")));
        };
        if (kind.needs == LogNeed::capture_stream && !node_ && !scenario_.device.capture) {
            report_absent({"a capture stream"});
        }
        if (kind.needs == LogNeed::program && !scenario_.program) {
            report_absent({"a program"});
        }
        if (has_node_that_logs(kind)) {
            return;
        }
        const Words sources =
            kind.needs == LogNeed::processing_tap ? Words{"processing tap"} : logging_types(kind);
        if (node_) {
            error(fmt::format("'{}' never logs '{}'; name a {}", *node_, kind.name,
                              fmt::join(sources, ", or a ")));
        } else {
            report_absent(sources);
        }
    }

    void check_detail(const LogKind& kind, const std::string& key, const std::string& value) const {
        Words keys;
        for (const DetailDescription& detail : kind.details) {
            if (detail.name == key) {
                check_value(detail, value);
                return;
            }
            keys.emplace_back(detail.name);
        }
        error(fmt::format("no '{}' in the log has a '{}', so this could never match; {}", kind.name, key,
                          keys.empty() ? "leave it out" : suggest(key, keys)));
    }

    void check_value(const DetailDescription& detail, const std::string& value) const {
        switch (detail.type) {
        case DetailType::node:
        case DetailType::matrix:
        case DetailType::text: break;
        case DetailType::stream: require_among({"playback", "capture"}, detail, value); break;
        case DetailType::bus: check_bus(detail, value); break;
        case DetailType::tap: check_tap(detail, value); break;
        case DetailType::parameter: check_parameter(detail, value); break;
        case DetailType::boolean:
            if (!truth_of(value).has_value()) {
                error(fmt::format("the log has true or false for '{}', and never '{}'; write one of those",
                                  detail.name, value));
            }
            break;
        case DetailType::midi_channel:
        case DetailType::integer:
        case DetailType::number:
            if (!bare_number(value) && (detail.type != DetailType::midi_channel || value != "all")) {
                error(
                    fmt::format("the log has a bare number for '{}', and never '{}'; write it without a unit",
                                detail.name, value));
            }
            break;
        }
    }

    void check_bus(const DetailDescription& detail, const std::string& value) const {
        const std::size_t dot = value.find('.');
        if (work_.graph.node(value.substr(0, dot), pattern_.kind.place) == nullptr ||
            dot == std::string::npos) {
            return;
        }
        if (const std::string bus = value.substr(dot + 1);
            bus != "midi" && (bus == "0" || bus.find_first_not_of("0123456789") != std::string::npos)) {
            error(fmt::format(
                "the log never has '{}' for '{}'; write a bus as its number, and the first as the node alone",
                value, detail.name));
        }
    }

    void check_tap(const DetailDescription& detail, const std::string& value) const {
        Words names;
        std::ranges::transform(scenario_.taps, std::back_inserter(names), &TapSpec::name);
        require_among(names, detail, value);
    }

    void check_parameter(const DetailDescription& detail, const std::string& value) const {
        // The parameters of a plugin that is not loaded are unknown.
        if (work_.graph.has_stand_ins()) {
            return;
        }
        Words names;
        for (const NodeSpec* node : candidates()) {
            if (work_.engine().find(node->name) != nullptr) {
                std::ranges::transform(work_.prepared.unit_of(node->name).parameters(),
                                       std::back_inserter(names), &Field::name);
            }
        }
        require_among(names, detail, value);
    }

    void require_among(const Words& names, const DetailDescription& detail, const std::string& value) const {
        if (!contains(names, value)) {
            error(fmt::format("there is no {} '{}' to be logged; {}", detail.name, value,
                              suggest(value, names)));
        }
    }

    const Preparation& work_;
    const ScenarioSpec& scenario_;
    const LogPattern& pattern_;
    /// The node that the pattern names, if it does.
    std::optional<std::string> node_;
};

class LogExpectation final : public Expectation {
public:
    explicit LogExpectation(ExpectationReader& reader)
        : from_(reader.entry.get<Duration>("from")), to_(reader.entry.get<Duration>("to")) {
        read_pattern(reader.value(), reader.diagnostics());
        if (const YamlNode* count = reader.entry.find("count")) {
            count_ = read_bounds(*count, "count", reader.entry.shape_of("count"), reader.diagnostics());
        }
        reader.cannot_fail = admits_any_size(count_);
    }

    void check_names(const Preparation& work) const override { LogPatternCheck(work, pattern_).run(); }

    void check_plan(const Preparation& work) const override {
        const PreparedScenario& prepared = work.prepared;
        const FrameCount first = prepared.frames_of(at_.value_or(from_.value_or(Duration{})));
        if (first > prepared.length || !is_in_time(prepared, first)) {
            work.diagnostics.error(
                place, fmt::format("that time is not within 'from', 'to' and the render's {}; correct it",
                                   counted(prepared.length, "frame")));
        }
    }

    Judgement judge(const Rendered& render) const override {
        constexpr std::size_t most_shown = 3;
        std::vector<std::string> shown;
        double matches = 0;
        for (const LogEntry& entry : render.trace.log) {
            if (entry.kind != pattern_.kind.text) {
                continue;
            }
            if (shown.size() < most_shown) {
                shown.push_back(entry.text(false));
            }
            matches +=
                is_in_time(render.prepared, entry.at.frame()) && pattern_.has_details_of(entry) ? 1 : 0;
        }
        std::optional<Shortfall> shortfall =
            out_of_bounds(fmt::format("the count of such '{}' entries in the log", pattern_.kind.text),
                          matches, count_, [](double count) { return fmt::to_string(count); });
        if (shortfall && !shown.empty()) {
            shortfall->words += fmt::format("; the first of that kind: {}", fmt::join(shown, ", "));
        }
        return judgement_of(std::move(shortfall));
    }

private:
    void read_pattern(const YamlNode& node, Diagnostics& diagnostics) {
        pattern_.kind = {node.text, node.place};
        if (node.is(YamlNode::Kind::map)) {
            NamedValues& details = pattern_.details;
            details = std::get<NamedValues>(
                read_value(node, {.name = "log", .kind = FieldKind::named_values}, diagnostics).value());
            pattern_.kind.text = details["kind"];
            details.erase("kind");
            details.erase("at");
            // Bounds in place of one time have been refused above, as any detail that is no scalar is.
            if (const YamlNode* at = node.find("at")) {
                at_ = read_time_bounds(*at, "at", bounds_shape(scalar(FieldKind::time)), diagnostics).min;
            }
        }
        if (pattern_.kind.text.empty()) {
            diagnostics.error(
                node.place,
                "'log' needs a kind of entry; write it as `log: xrun`, or `log: {kind: xrun, at: 1s}`");
        }
    }

    bool is_in_time(const PreparedScenario& prepared, FrameCount frame) const {
        return (!at_ || frame == prepared.frames_of(*at_)) &&
               (!from_ || frame >= prepared.frames_of(*from_)) && (!to_ || frame < prepared.frames_of(*to_));
    }

    LogPattern pattern_;
    std::optional<Duration> at_;
    std::optional<Duration> from_;
    std::optional<Duration> to_;
    Bounds<double> count_{.min = 1};
};

} // namespace

ExpectationKind log_expectation() {
    const auto time_key = [](const char* name, const char* help) {
        return key_of({.name = name, .kind = FieldKind::time, .help = help});
    };
    const Key kind =
        key_of({.name = "kind", .kind = FieldKind::text, .help = "The kind of entry", .required = true});
    const Shape pattern = named(scalar(FieldKind::text), {kind, time_key("at", "The entry's exact time")});
    const Key count = bounds_key({.name = "count",
                                  .help = "How many entries must match; at least one, unless set",
                                  .range = {.minimum = 0}});
    return {.key = {.name = "log",
                    .help = "The [log](events.md#the-log) has `count` entries with the given details between "
                            "the times `from` and `to`. Without `count`, the log must have at least one such "
                            "entry. To match by kind alone, you can write just the kind, as in `log: xrun`",
                    .shape = one_of({scalar(FieldKind::text), pattern})},
            .example = "{log: {kind: reset, at: 1s, node: echo}, count: 1}",
            .form = EntryForm::own,
            .keys_after = {time_key("from", "Only entries from this time on count"),
                           time_key("to", "Only entries before this time count"), count},
            .read = construct<LogExpectation>};
}

} // namespace tapline::harness
