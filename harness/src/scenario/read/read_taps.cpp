// What is recorded, and how closely it must match its golden.

#include "scenario/read/sections.hpp"
#include "text/encoding.hpp"
#include "text/text.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace tapline::harness {
namespace {

constexpr std::size_t longest_name = 200;

const Shape& tolerance_shape() {
    static const Shape shape = one_of(
        {words({"exact"}),
         not_empty(map_of(
             {{.name = "max_error",
               .help = "The largest difference allowed between any sample and the golden's sample",
               .shape = scalar_with_own_error(FieldKind::level, {0, std::nextafter(1.0, 0.0)}),
               .takes = "a level from 0 to below full scale, such as `-90dB`"},
              // As a bare ratio, `snr: 100` would quietly mean 40 dB.
              {.name = "snr",
               .help = "The lowest signal-to-noise ratio allowed: over the whole tap, the golden's energy "
                       "must be at least this far above the energy of the difference",
               .shape = matching(FieldKind::level, "[dD][bB]", "100dB"),
               .takes = "decibels above 0, such as `100dB`"},
              {.name = "spectral",
               .help =
                   "In every 100 ms of each channel, the golden's magnitude spectrum must be at least this "
                   "far above the difference between the two magnitude spectra. Phase is not compared",
               .shape = matching(FieldKind::level, "[dD][bB]", "40dB"),
               .takes = "decibels above 0, such as `40dB`"}}))});
    return shape;
}

std::optional<double> read_ratio(const SectionReader& limits, std::string_view key,
                                 std::string_view example) {
    const std::optional<double> ratio = limits.get<double>(key);
    if (ratio && (*ratio <= 1 || lowercase(limits.find(key)->text).find("db") == std::string::npos)) {
        limits.error(key,
                     fmt::format("'{}' must be above 0dB and in decibels; write it as {}", key, example));
    }
    return ratio;
}

Tolerance read_tolerance(const YamlNode& node, Diagnostics& diagnostics) {
    if (!node.is(YamlNode::Kind::map) || node.children.empty()) {
        if (!tolerance_shape().has_word(node.text)) {
            diagnostics.error(
                node.place,
                "this is not a tolerance; write exact, {max_error: -90dB}, {snr: 100dB} or {spectral: 40dB}");
        }
        return {};
    }
    const SectionReader limits(node, tolerance_shape(), "a tolerance", diagnostics);
    const Tolerance tolerance{.max_error = limits.get<double>("max_error"),
                              .snr = read_ratio(limits, "snr", "100dB"),
                              .spectral = read_ratio(limits, "spectral", "40dB")};
    if (const std::optional<std::string> flaw = tolerance.flaw_in_max_error()) {
        limits.error("max_error", *flaw);
    }
    limits.finish();
    return tolerance;
}

void read_scenario_tolerance(const YamlNode& node, ScenarioReading& reading) {
    reading.tolerance = read_tolerance(node, reading.diagnostics);
}

const Shape& store_shape() {
    static const Shape shape = words(store_names());
    return shape;
}

void read_scenario_store(const YamlNode& node, ScenarioReading& reading) {
    if (const std::optional<Value> word = read_scalar(node, "store", store_shape(), reading.diagnostics)) {
        reading.store = static_cast<Store>(std::ranges::find(store_names(), std::get<std::string>(*word)) -
                                           store_names().begin());
    }
}

/// Reports a tolerance that the tap's store keeps too little to judge.
void check_store(const TapSpec& tap, Place place, Diagnostics& diagnostics) {
    if (tap.store == Store::hash && !tap.tolerance.is_exact()) {
        diagnostics.error(
            place,
            "a hash cannot be held to a tolerance; store the audio, or give this tap `tolerance: exact`");
    } else if (tap.store == Store::summary && tap.tolerance.limits_samples()) {
        diagnostics.error(place,
                          "a summary keeps no samples, so it cannot be held to 'max_error' or 'snr'; use "
                          "'spectral' alone, or `store: compact`");
    } else if (tap.store == Store::summary && tap.tolerance.spectral > finest_summary_ratio * 1.000001) {
        diagnostics.error(place,
                          "a summary is not precise enough for a 'spectral' above 60dB; lower that, or use "
                          "`store: compact`");
    }
}

const Shape& taps_shape() {
    static const Shape shape = not_empty(named(
        one_of({scalar(FieldKind::text),
                map_of({{.name = "node",
                         .help = "The node to record, or one of its buses as `node.bus`. The default is the "
                                 "node that has the tap's name",
                         .shape = scalar(FieldKind::text)},
                        {.name = "buffer_size",
                         .help = "The length of each buffer that the tap delivers. Each buffer has a "
                                 "timestamp, which is compared with the golden's",
                         .shape = scalar_with_own_error(FieldKind::time, {.minimum = 1}),
                         .fallback = time_text(TapSpec{}.buffer_size)},
                        {.name = "tolerance",
                         .help = "How far this tap's audio may differ from its golden. The default is the "
                                 "scenario's `tolerance`",
                         .shape = tolerance_shape()},
                        {.name = "store",
                         .help = "What the golden keeps of this tap. The default is the scenario's `store`",
                         .shape = store_shape()}})})));
    return shape;
}

/// A tap's name is also its file's name, so it must be a valid and distinct one on any system.
void check_tap_name(const YamlNode& name, std::set<std::string>& taken, Diagnostics& diagnostics) {
    const std::string& text = name.text;
    if (text.empty() || text.size() > longest_name || text.starts_with('.') || text != printable(text) ||
        text.find_first_of("/\\") != std::string::npos) {
        diagnostics.error(name.place,
                          fmt::format("'{}' cannot name a tap's file; use up to {} bytes of printable "
                                      "text, without '/', '\\' or a leading '.'",
                                      text, longest_name));
    } else if (!taken.insert(folded(text)).second) {
        diagnostics.error(name.place,
                          fmt::format("tap '{}' differs from another only in letter case, so their files "
                                      "would collide; rename one",
                                      text));
    }
}

TapSpec read_tap(const YamlNode& name, const YamlNode& body, const ScenarioReading& reading) {
    TapSpec tap{.name = name.text,
                .bus = parse_bus(name.text, name.place),
                .tolerance = reading.tolerance,
                .store = reading.store};
    if (body.is(YamlNode::Kind::scalar)) {
        tap.bus = parse_bus(body.text, body.place);
        return tap;
    }
    const SectionReader map(body, *taps_shape().as_map().others, fmt::format("tap '{}'", tap.name),
                            reading.diagnostics);
    if (const auto node = map.get<std::string>("node")) {
        tap.bus = parse_bus(*node, map.place_of("node"));
    }
    map.assign("buffer_size", tap.buffer_size);
    tap.buffer_size_place = map.place_of("buffer_size");
    if (const YamlNode* tolerance = map.find("tolerance")) {
        tap.tolerance = read_tolerance(*tolerance, reading.diagnostics);
    }
    tap.store = map.choice<Store>("store").value_or(tap.store);
    tap.has_own_store = map.has("store");
    map.finish();
    return tap;
}

/// `device` and `capture` name parts of the simulator, unless the scenario has a node of that name.
TapTarget source_named(const std::string& node, const ScenarioSpec& scenario) {
    if (node == "program" && scenario.program) {
        return TapTarget::program;
    }
    if ((node != "device" && node != "capture") ||
        std::ranges::count(scenario.nodes, node, &NodeSpec::name) > 0) {
        return TapTarget::bus;
    }
    return node == "device" ? TapTarget::device : TapTarget::capture;
}

void read_taps(const YamlNode& node, ScenarioReading& reading) {
    ScenarioSpec& scenario = reading.scenario;
    if (node.children.empty() && !node.is(YamlNode::Kind::scalar)) {
        reading.diagnostics.error(
            node.place, "'taps' is empty, so no audio would be checked; add one, or remove the key");
    }
    std::set<std::string> taken;
    for (const auto& [name, body] : entries_of(&node, "taps", reading.diagnostics)) {
        check_tap_name(*name, taken, reading.diagnostics);
        TapSpec tap = read_tap(*name, *body, reading);
        check_store(tap, tap.has_own_store ? body->find("store")->place : name->place, reading.diagnostics);
        tap.source = source_named(tap.bus.node, scenario);
        (tap.source == TapTarget::bus ? scenario.taps : scenario.device_taps).push_back(std::move(tap));
    }
}

void add_usual_taps(ScenarioReading& reading) {
    ScenarioSpec& scenario = reading.scenario;
    const auto tap_on = [&](const std::string& name) {
        return TapSpec{.name = name,
                       .bus = {.node = name},
                       .tolerance = reading.tolerance,
                       .store = reading.store,
                       .source = source_named(name, scenario)};
    };
    std::vector<TapSpec>& taps = scenario.program ? scenario.device_taps : scenario.taps;
    taps = {tap_on(scenario.program ? "device" : "output")};
    if (scenario.program && scenario.program->writes_out()) {
        taps.push_back(tap_on("program"));
    }
    if (const YamlNode* store = reading.root.find("store")) {
        check_store(taps.front(), store->place, reading.diagnostics);
    }
}

} // namespace

Section tolerance_section() {
    return {
        .name = "tolerance",
        .help =
            "How far each tap's audio may differ from its golden. With `exact`, every bit must be the same",
        .fallback = "exact",
        .shape = tolerance_shape,
        .read = read_scenario_tolerance};
}

Section store_section() {
    return {.name = "store",
            .help = "What the golden keeps of each tap: the audio (`audio`), only a hash (`hash`), the audio "
                    "as FLAC (`compact`), or the levels by frequency band and time (`summary`)",
            .fallback = "audio",
            .shape = store_shape,
            .read = read_scenario_store};
}

Section taps_section() {
    return {
        .name = "taps",
        .help =
            "The taps, by name. Each records the signal at one point of the graph. By default there is one "
            "tap, `output`, which records the output. A [program](programs.md#taps) has different taps",
        .shape = taps_shape,
        .read = read_taps,
        .if_absent = add_usual_taps};
}

} // namespace tapline::harness
