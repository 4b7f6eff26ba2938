// What is recorded, and how closely it must match its golden.

#include "scenario/read/sections.hpp"
#include "text/encoding.hpp"
#include "text/text.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/core.h>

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
               .help = "No sample may differ from the golden's by more than this",
               .shape = scalar_with_own_error(FieldKind::level, {0, std::nextafter(1.0, 0.0)}),
               .takes = "a level from 0 to below full scale, such as `-90dB`"},
              // As a bare ratio, `snr: 100` would quietly mean 40 dB.
              {.name = "snr",
               .help =
                   "The golden's energy must be this far above that of the difference, over the whole tap",
               .shape = matching(FieldKind::level, "[dD][bB]", "100dB"),
               .takes = "decibels above 0, such as `100dB`"}}))});
    return shape;
}

Tolerance read_tolerance(const YamlNode& node, Diagnostics& diagnostics) {
    if (!node.is(YamlNode::Kind::map) || node.children.empty()) {
        if (!tolerance_shape().has_word(node.text)) {
            diagnostics.error(node.place,
                              "this is not a tolerance; write exact, {max_error: -90dB} or {snr: 100dB}");
        }
        return {};
    }
    const SectionReader limits(node, tolerance_shape(), "a tolerance", diagnostics);
    const Tolerance tolerance{.max_error = limits.get<double>("max_error"), .snr = limits.get<double>("snr")};
    if (const std::optional<std::string> flaw = tolerance.flaw_in_max_error()) {
        limits.error("max_error", *flaw);
    }
    if (tolerance.snr &&
        (*tolerance.snr <= 1 || lowercase(limits.find("snr")->text).find("db") == std::string::npos)) {
        limits.error("snr", "'snr' must be above 0dB and in decibels; write it as 100dB");
    }
    limits.finish();
    return tolerance;
}

void read_scenario_tolerance(const YamlNode& node, ScenarioReading& reading) {
    reading.tolerance = read_tolerance(node, reading.diagnostics);
}

/// In the order of the words of `store`.
enum class TapStore : std::uint8_t { audio, hash };

const Shape& taps_shape() {
    static const Shape shape = not_empty(named(one_of(
        {scalar(FieldKind::text),
         map_of({{.name = "node",
                  .help = "The node to record, or `node.bus`. Unless set, it is the tap's name",
                  .shape = scalar(FieldKind::text)},
                 {.name = "buffer_size",
                  .help = "The time in each buffer. Each has a timestamp, which the golden pins",
                  .shape = scalar_with_own_error(FieldKind::time, {.minimum = 1}),
                  .fallback = time_text(TapSpec{}.buffer_size)},
                 {.name = "tolerance",
                  .help = "How far this tap may be from its golden. Unless set, it is the scenario's",
                  .shape = tolerance_shape()},
                 {.name = "store",
                  .help = "What the golden keeps. With `hash` it keeps no audio, so the tap must be exact",
                  .shape = words({"audio", "hash"}),
                  .fallback = "audio"}})})));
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
    TapSpec tap{.name = name.text, .bus = parse_bus(name.text, name.place), .tolerance = reading.tolerance};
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
    tap.store_audio = map.choice<TapStore>("store") != TapStore::hash;
    if (!tap.store_audio && !tap.tolerance.is_exact()) {
        map.error(
            "store",
            "a hash cannot be held to a tolerance; store the audio, or give this tap `tolerance: exact`");
    }
    map.finish();
    return tap;
}

/// `device` and `capture` name parts of the simulator, unless the scenario has a node of that name.
TapTarget source_named(const std::string& node, const ScenarioSpec& scenario) {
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
        tap.source = source_named(tap.bus.node, scenario);
        (tap.source == TapTarget::bus ? scenario.taps : scenario.device_taps).push_back(std::move(tap));
    }
}

void tap_the_output(ScenarioReading& reading) {
    reading.scenario.taps = {{.name = "output", .bus = {.node = "output"}, .tolerance = reading.tolerance}};
}

} // namespace

Section tolerance_section() {
    return {.name = "tolerance",
            .help =
                "How far each tap's audio may be from its golden. With `exact`, every bit must be the same",
            .fallback = "exact",
            .shape = tolerance_shape,
            .read = read_scenario_tolerance};
}

Section taps_section() {
    return {.name = "taps",
            .help =
                "What is recorded, by each tap's name. Unless set, there is one tap, `output`, on the output",
            .shape = taps_shape,
            .read = read_taps,
            .if_absent = tap_the_output};
}

} // namespace tapline::harness
