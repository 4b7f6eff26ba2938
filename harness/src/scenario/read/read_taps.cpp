#include "scenario/read/sections.hpp"
#include "text/encoding.hpp"
#include "text/text.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/core.h>

#include <set>

namespace tapline::harness {
namespace {

constexpr std::size_t longest_name = 200;

/// A tap's name is also its file's, on any system.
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

TapSpec read_tap(const YamlNode& name, const YamlNode& body, const Tolerance& inherited,
                 Diagnostics& diagnostics) {
    TapSpec tap{.name = name.text, .bus = parse_bus(name.text, name.place), .tolerance = inherited};
    if (body.is(YamlNode::Kind::scalar)) {
        tap.bus = parse_bus(body.text, body.place);
        return tap;
    }
    MapReader reader(body, fmt::format("tap '{}'", tap.name), diagnostics);
    if (const auto node = reader.get<std::string>({.name = "node", .kind = FieldKind::text})) {
        tap.bus = parse_bus(*node, reader.place_of("node"));
    }
    tap.buffer_size =
        reader.get<Duration>({.name = "buffer_size", .kind = FieldKind::time}).value_or(tap.buffer_size);
    tap.buffer_size_place = reader.place_of("buffer_size");
    tap.tolerance = read_tolerance(reader.find("tolerance"), inherited, diagnostics);
    tap.store_audio =
        reader.get<std::string>({.name = "store", .kind = FieldKind::choice, .choices = {"audio", "hash"}}) !=
        "hash";
    if (!tap.store_audio && !tap.tolerance.is_exact()) {
        diagnostics.error(
            reader.place_of("store"),
            "a hash cannot be held to a tolerance; store the audio, or give this tap `tolerance: exact`");
    }
    reader.finish();
    return tap;
}

} // namespace

Tolerance read_tolerance(const YamlNode* section, const Tolerance& inherited, Diagnostics& diagnostics) {
    if (section == nullptr) {
        return inherited;
    }
    if (!section->is(YamlNode::Kind::map) || section->children.empty()) {
        if (lowercase(section->text) != "exact") {
            diagnostics.error(section->place,
                              "this is not a tolerance; write exact, {max_error: -90dB} or {snr: 100dB}");
        }
        return {};
    }
    MapReader reader(*section, "a tolerance", diagnostics);
    Tolerance tolerance{.max_error = reader.get<double>({.name = "max_error", .kind = FieldKind::level})};
    if (tolerance.max_error && (*tolerance.max_error < 0 || *tolerance.max_error >= 1)) {
        diagnostics.error(
            reader.place_of("max_error"),
            "'max_error' must be a level from 0 to below full scale; write it as -90dB or 0.00003");
    }
    // Read as a ratio, `snr: 100` would quietly mean 40 dB.
    if (const YamlNode* snr = reader.find("snr")) {
        if (const auto value = read_value(*snr, {.name = "snr", .kind = FieldKind::level}, diagnostics)) {
            tolerance.snr = std::get<double>(*value);
        }
        if (tolerance.snr && (*tolerance.snr <= 1 || lowercase(snr->text).find("db") == std::string::npos)) {
            diagnostics.error(snr->place, "'snr' must be above 0dB and in decibels; write it as 100dB");
        }
    }
    reader.finish();
    return tolerance;
}

std::vector<TapSpec> read_taps(const YamlNode* section, const Tolerance& inherited,
                               Diagnostics& diagnostics) {
    if (section == nullptr) {
        return {{.name = "output", .bus = {.node = "output"}, .tolerance = inherited}};
    }
    if (section->children.empty() && !section->is(YamlNode::Kind::scalar)) {
        diagnostics.error(section->place,
                          "'taps' is empty, so no audio would be checked; add one, or remove the key");
    }
    std::vector<TapSpec> taps;
    std::set<std::string> taken;
    for (const auto& [name, body] : entries_of(section, "taps", diagnostics)) {
        check_tap_name(*name, taken, diagnostics);
        taps.push_back(read_tap(*name, *body, inherited, diagnostics));
    }
    return taps;
}

} // namespace tapline::harness
