#include "core/truth.hpp"
#include "scenario/read/sections.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace tapline::harness {
namespace {

using Claim = Expectation::Kind;

const std::string& key_of(Claim kind) {
    return expectation_keys()[static_cast<std::size_t>(kind)];
}

bool cannot_fail(const Expectation& expectation) {
    const auto& [min, max] = expectation.bounds;
    switch (expectation.kind) {
    case Claim::frames:
        return !expectation.times.max && expectation.times.min.value_or(Duration{}).numerator() == 0;
    case Claim::thd_n: return min.value_or(0) <= 0 && max.value_or(1) >= 1;
    case Claim::response:
        return std::ranges::any_of(expectation.mask, [](const MaskBand& band) {
            return band.gain.min.value_or(0) <= 0 && !band.gain.max;
        });
    case Claim::peak:
    case Claim::rms:
    case Claim::true_peak:
    case Claim::log: return min.value_or(0) <= 0 && !max;
    default: return false;
    }
}

std::string read_known_failure(MapReader& map, Diagnostics& diagnostics) {
    const std::string reason =
        map.get<std::string>({.name = "known_failure", .kind = FieldKind::text}).value_or("");
    if (truth_of(reason).has_value() || lowercase(reason) == "none" || reason == "0" || reason == "1") {
        diagnostics.error(map.place_of("known_failure"),
                          "'known_failure' takes the reason why it fails; write that, or remove the key");
    }
    return reason;
}

/// Reads one entry of `expect`.
class ExpectationReader {
public:
    ExpectationReader(const YamlNode& entry, Diagnostics& diagnostics)
        : map_(entry, "an expectation", diagnostics),
          diagnostics_(diagnostics),
          shared_{.place = entry.place} {}

    std::vector<Expectation> read() {
        const std::size_t errors_before = diagnostics_.error_count();
        shared_.known_failure = read_known_failure(map_, diagnostics_);
        if (map_.has("latency")) {
            read_latency();
        } else if (map_.has("log")) {
            read_log_entry();
        } else if (map_.has("conforms") || map_.has("priming")) {
            read_of_node();
        } else {
            read_of_tap();
        }
        map_.finish();
        for (const Expectation& expectation : found_) {
            if (diagnostics_.error_count() == errors_before && cannot_fail(expectation)) {
                diagnostics_.error(
                    shared_.place,
                    fmt::format("every value meets these bounds on '{}'; tighten them{}",
                                key_of(expectation.kind),
                                expectation.kind == Claim::thd_n ? ", with a unit, as in 5% or -26dB" : ""));
            }
        }
        if (found_.empty() && diagnostics_.error_count() == errors_before) {
            diagnostics_.error(shared_.place, fmt::format("this expects nothing; add one of {}",
                                                          fmt::join(expectation_keys(), ", ")));
        }
        return diagnostics_.error_count() == errors_before ? found_ : std::vector<Expectation>{};
    }

private:
    Expectation& add(Claim kind) {
        Expectation& added = found_.emplace_back(shared_);
        added.kind = kind;
        return added;
    }

    static Expectation::Name name_in(MapReader& map, const std::string& key) {
        return {map.get<std::string>({.name = key, .kind = FieldKind::text, .required = true}).value_or(""),
                map.place_of(key)};
    }

    void read_window() {
        shared_.from = map_.get<Duration>({.name = "from", .kind = FieldKind::time});
        shared_.to = map_.get<Duration>({.name = "to", .kind = FieldKind::time});
        shared_.channel = map_.get<std::int64_t>(
            {.name = "channel", .kind = FieldKind::integer, .range = {0, max_channels - 1}});
    }

    template <typename Type>
    std::optional<Type> read_bound(const YamlNode* node, const Field& field) {
        if (node == nullptr) {
            return std::nullopt;
        }
        if constexpr (std::is_same_v<Type, double>) {
            if (field.name == "thd_n" && node->text.ends_with('%')) {
                const auto percent =
                    read_bound<double>(node, {.name = "%", .range = {.minimum = 0}, .unit = "%"});
                return percent ? std::optional{*percent / 100} : std::nullopt;
            }
        }
        const std::optional<Value> value = read_value(*node, field, diagnostics_);
        return value ? std::optional{std::get<Type>(*value)} : std::nullopt;
    }

    /// One value alone is both bounds.
    template <typename Type>
    Bounds<Type> read_bounds(const YamlNode& node, const Field& field) {
        if (!node.is(YamlNode::Kind::map)) {
            const std::optional<Type> value = read_bound<Type>(&node, field);
            return {value, value};
        }
        MapReader reader(node, fmt::format("'{}'", field.name), diagnostics_);
        const Bounds<Type> bounds{read_bound<Type>(reader.find("min"), field),
                                  read_bound<Type>(reader.find("max"), field)};
        reader.finish();
        if (node.children.empty()) {
            diagnostics_.error(
                node.place, fmt::format("'{}' has no bounds; give it a 'min', a 'max' or both", field.name));
        }
        if constexpr (std::is_same_v<Type, double>) {
            if (bounds.min && bounds.max && *bounds.min > *bounds.max) {
                diagnostics_.error(node.place, "'min' is above 'max'; swap them");
            }
        }
        return bounds;
    }

    void read_measure(Claim kind, const YamlNode& node) {
        constexpr double tenth_of_a_decibel = 1.0116;
        Field field{.name = key_of(kind), .kind = FieldKind::level, .range = {.minimum = 0}};
        double slack = tenth_of_a_decibel;
        if (kind == Claim::loudness) {
            field = {.name = field.name, .unit = "LUFS"};
        } else if (kind == Claim::frequency) {
            field.kind = FieldKind::frequency;
            slack = 1.001;
        } else if (kind == Claim::dc) {
            field.range = {};
        }
        Bounds<double>& bounds = add(kind).bounds = read_bounds<double>(node, field);
        if (node.is(YamlNode::Kind::map) || !bounds.min) {
            return;
        }
        const double value = *bounds.min;
        const double margin = kind == Claim::loudness
                                  ? 0.1
                                  : std::max(std::abs(value) * (slack - 1), kind == Claim::dc ? 1e-4 : 0);
        bounds = kind == Claim::thd_n ? Bounds<double>{.max = value}
                                      : Bounds<double>{value - margin, value + margin};
    }

    void read_equals(const YamlNode& node) {
        Expectation& equals = add(Claim::equals);
        if (node.is(YamlNode::Kind::map)) {
            MapReader reader(node, "'equals'", diagnostics_);
            equals.file = reader.get<std::string>({.name = "file", .kind = FieldKind::path, .required = true})
                              .value_or("");
            equals.other.place = reader.place_of("file");
            reader.finish();
        } else {
            equals.other = name_in(map_, "equals");
        }
    }

    void read_response(const YamlNode& node) {
        Expectation& response = add(Claim::response);
        MapReader reader(node, "'response'", diagnostics_);
        response.other = name_in(reader, "from");
        const YamlNode* mask =
            reader.require("mask", "a list such as `- {from: 20Hz, to: 1kHz, min: -1dB, max: 1dB}`");
        for (const YamlNode* item : items_of(mask, "mask", diagnostics_)) {
            MapReader band(*item, "a band of a mask", diagnostics_);
            const auto hertz = [&](const char* key) {
                return band
                    .get<double>({.name = key,
                                  .kind = FieldKind::frequency,
                                  .required = true,
                                  .range = {.minimum = 0}})
                    .value_or(0);
            };
            const auto level = [&](const char* key) {
                return band.get<double>({.name = key, .kind = FieldKind::level, .range = {.minimum = 0}});
            };
            const MaskBand& read = response.mask.emplace_back(
                MaskBand{hertz("from"), hertz("to"), {level("min"), level("max")}});
            band.finish();
            if (read.from > read.to || (!band.has("min") && !band.has("max"))) {
                diagnostics_.error(
                    item->place,
                    "this band checks nothing; put 'from' below 'to', and give it a 'min' or a 'max'");
            }
        }
        if (mask != nullptr && response.mask.empty()) {
            diagnostics_.error(mask->place, "the mask is empty; add a band");
        }
        reader.finish();
    }

    std::optional<double> read_level(const char* key, const char* one, const char* other) {
        if (map_.has(key) && !map_.has(one) && !map_.has(other)) {
            diagnostics_.error(map_.place_of(key),
                               fmt::format("'{}' goes with '{}' or '{}'; give a measure {{min, max}} instead",
                                           key, one, other));
        }
        const auto level = map_.get<double>({.name = key, .kind = FieldKind::level, .range = {.minimum = 0}});
        if (level > 1.0) {
            diagnostics_.warning(
                map_.place_of(key),
                fmt::format(
                    "'{}' is above full scale, so hardly any audio fails it; write a level such as -90dB",
                    key));
        }
        return level;
    }

    void read_of_tap() {
        shared_.subject = name_in(map_, "tap");
        read_window();
        const std::optional<double> within = read_level("within", "equals", "silent");
        const std::optional<double> above = read_level("above", "clicks", "onset");
        for (auto kind = Claim::frames; kind <= Claim::continuous;
             kind = static_cast<Claim>(static_cast<int>(kind) + 1)) {
            const YamlNode* node = map_.find(key_of(kind));
            if (node == nullptr) {
                continue;
            }
            shared_.level = kind == Claim::equals || kind == Claim::silent ? within : above;
            switch (kind) {
            case Claim::frames:
            case Claim::onset:
                add(kind).times =
                    read_bounds<Duration>(*node, {.name = key_of(kind), .kind = FieldKind::time});
                break;
            case Claim::silent:
            case Claim::clicks:
            case Claim::continuous:
                add(kind).wanted =
                    (kind != Claim::clicks || lowercase(node->text) != "none") &&
                    map_.get<bool>({.name = key_of(kind), .kind = FieldKind::boolean}).value_or(true);
                break;
            case Claim::equals: read_equals(*node); break;
            case Claim::response: read_response(*node); break;
            default: read_measure(kind, *node);
            }
        }
        // So that a misspelt one is suggested.
        std::ranges::for_each(expectation_keys(), [&](const std::string& key) { map_.find(key); });
    }

    void read_latency() {
        read_window();
        Expectation& latency = add(Claim::latency);
        MapReader taps(*map_.find("latency"), "'latency'", diagnostics_);
        latency.other = name_in(taps, "from");
        latency.subject = name_in(taps, "to");
        taps.finish();
        if (const YamlNode* frames = map_.require("frames", "a time, or `declared`");
            frames != nullptr && lowercase(frames->text) != "declared") {
            latency.times = read_bounds<Duration>(*frames, {.name = "frames", .kind = FieldKind::time});
        }
    }

    void read_log_entry() {
        Expectation& log = add(Claim::log);
        const YamlNode& entry = *map_.find("log");
        log.subject = {entry.text, entry.place};
        if (entry.is(YamlNode::Kind::map)) {
            log.details = std::get<NamedValues>(
                read_value(entry, {.name = "log", .kind = FieldKind::named_values}, diagnostics_).value());
            log.subject.text = log.details["kind"];
            log.details.erase("kind");
            if (const YamlNode* at = entry.find("at")) {
                log.times = read_bounds<Duration>(*at, {.name = "at", .kind = FieldKind::time});
                log.details.erase("at");
            }
        }
        if (log.subject.text.empty()) {
            diagnostics_.error(
                entry.place,
                "'log' needs a kind of entry; write it as `log: xrun`, or `log: {kind: xrun, at: 1s}`");
        }
        log.from = map_.get<Duration>({.name = "from", .kind = FieldKind::time});
        log.to = map_.get<Duration>({.name = "to", .kind = FieldKind::time});
        const YamlNode* count = map_.find("count");
        log.bounds = count == nullptr
                         ? Bounds<double>{.min = 1}
                         : read_bounds<double>(*count, {.name = "count", .range = {.minimum = 0}});
    }

    void read_of_node() {
        shared_.subject = name_in(map_, "node");
        if (const auto check = map_.get<std::string>(
                {.name = "conforms", .kind = FieldKind::choice, .choices = conformance_checks()})) {
            add(Claim::conforms).check = *check;
        }
        if (const YamlNode* figures = map_.find("priming")) {
            MapReader reader(*figures, "'priming'", diagnostics_);
            NamedValues details;
            for (const char* key : {"leading_frames", "trailing_frames", "extra_frames_requested"}) {
                if (const auto frames = reader.get<std::int64_t>({.name = key, .kind = FieldKind::integer})) {
                    details[key] = std::to_string(*frames);
                }
            }
            reader.finish();
            if (!details.empty()) {
                add(Claim::priming).details = details;
            }
        }
    }

    MapReader map_;
    Diagnostics& diagnostics_;
    /// What the entry's measures have in common.
    Expectation shared_;
    std::vector<Expectation> found_;
};

} // namespace

const std::vector<std::string>& expectation_keys() {
    static const std::vector<std::string> keys{
        "frames", "peak",   "rms",    "dc",       "true_peak",  "loudness", "frequency", "thd_n", "onset",
        "silent", "clicks", "equals", "response", "continuous", "latency",  "priming",   "log",   "conforms"};
    return keys;
}

const std::vector<std::string>& conformance_checks() {
    static const std::vector<std::string> ids{
        "load",         "finite", "midi_output",  "repeatable",    "sample_rates",       "block_size",
        "zero_length",  "reset",  "reactivation", "uninitialised", "parameter_defaults", "parameter_ranges",
        "automation",   "state",  "latency",      "tail",          "denormals",          "denormal_speed",
        "realtime_safe"};
    return ids;
}

void read_expectations(MapReader& top, ScenarioSpec& scenario, Diagnostics& diagnostics) {
    scenario.has_golden = !top.value({.name = "golden", .kind = FieldKind::choice, .choices = {"none"}});
    scenario.known_failure = read_known_failure(top, diagnostics);
    const std::span<const YamlNode* const> items = items_of(top.find("expect"), "expect", diagnostics);
    for (const YamlNode* item : items) {
        std::ranges::move(ExpectationReader(*item, diagnostics).read(),
                          std::back_inserter(scenario.expectations));
    }
    if (!scenario.has_golden && items.empty()) {
        diagnostics.error(top.place_of("golden"),
                          "with no golden and no 'expect', nothing would be checked; add an expectation");
    }
}

} // namespace tapline::harness
