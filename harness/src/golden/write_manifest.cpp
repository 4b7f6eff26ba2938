#include "golden/manifest.hpp"
#include "scenario/model/log_kinds.hpp"
#include "text/format_version.hpp"
#include "text/text.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace tapline::harness {
namespace {

/// Spells a name as a YAML key, in quotes unless every YAML reader would take it for plain text.
std::string key(const std::string& name) {
    const std::string lower = lowercase(name);
    const std::set<std::string_view> reserved{"null", "true", "false", "yes", "no", "on", "off", "y", "n"};
    const bool plain =
        lower.find_first_of("abcdefghijklmnopqrstuvwxyz") == 0 &&
        lower.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_-./") == std::string::npos;
    return plain && !reserved.contains(lower) ? name : in_quotes(name);
}

void write_tap(const Manifest& manifest, const std::string& name, std::ostream& out) {
    const TapTrace& tap = manifest.trace.taps.at(name);
    const auto file_hash = manifest.file_hashes.find(name);
    out << fmt::format(
               "    sample_rate: {}\n    channels: {}\n    frames: {}\n    hash: \"{}\"\n    store: {}\n",
               tap.format.rate.hz(), tap.format.channels, tap.frames.count(), tap.hash,
               store_names()[static_cast<std::size_t>(manifest.stores.at(name))])
        << (file_hash == manifest.file_hashes.end()
                ? ""
                : fmt::format("    file_hash: \"{}\"\n", file_hash->second))
        << (tap.layout == ChannelLayout::usual ? ""
                                               : fmt::format("    layout: \"{}\"\n", to_string(tap.layout)))
        << (tap.buffers.empty() ? "    buffers: []\n" : "    buffers:\n");
    for (const auto& [first, count] : tap.buffers) {
        out << fmt::format("      - {{sample_time: {}, host_time_ns: {}, frames: {}, count: {}}}\n",
                           first.time.sample_time.frame(), first.time.host_time.count(), first.frames.count(),
                           count);
    }
}

void write_node(const NodeTrace& node, std::ostream& out) {
    out << fmt::format("    latency_frames: {}\n    presentation_latency_frames: {}\n", node.latency,
                       node.presentation_latency);
    if (node.priming) {
        out << fmt::format(
            "    priming: {{leading_frames: {}, trailing_frames: {}, extra_frames_requested: {}}}\n",
            node.priming->leading.count(), node.priming->trailing.count(),
            node.priming->extra_requested.count());
    }
}

} // namespace

void write_manifest(const Manifest& manifest, std::ostream& out) {
    out << fmt::format("{}\ntapline: {}\nscenario: \"{}\"\n", manifest_heading, format_version,
                       manifest.origin.scenario);
    out << (manifest.origin.files.empty() ? "" : "files:\n");
    for (const auto& [path, hash] : manifest.origin.files) {
        out << fmt::format("  {}: \"{}\"\n", key(path), hash);
    }
    out << (manifest.trace.taps.empty() ? "taps: {}\n" : "taps:\n");
    for (const auto& [name, tap] : manifest.trace.taps) {
        out << "  " << key(name) << ":\n";
        write_tap(manifest, name, out);
    }
    out << (manifest.trace.midi_taps.empty() ? "" : "midi_taps:\n");
    for (const auto& [name, tap] : manifest.trace.midi_taps) {
        out << fmt::format("  {}:\n    sample_rate: {}\n    events:{}\n", key(name), tap.rate.hz(),
                           tap.events.empty() ? " []" : "");
        for (const auto& [at, cable, bytes] : tap.events) {
            out << fmt::format("      - {{at: {}, cable: {}, bytes: \"{}\"}}\n", at.frame(), cable, bytes);
        }
    }
    out << "nodes:\n";
    for (const auto& [name, node] : manifest.trace.nodes) {
        out << "  " << key(name) << ":\n";
        write_node(node, out);
    }
    const std::vector<LogEntry> log = without_remarks(manifest.trace.log);
    out << (log.empty() ? "log: []\n" : "log:\n");
    for (const LogEntry& entry : log) {
        out << "  - " << entry.text(false) << '\n';
    }
}

} // namespace tapline::harness
