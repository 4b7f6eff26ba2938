#include "golden/manifest.hpp"
#include "golden/stored/node_hashes.hpp"
#include "text/format_version.hpp"
#include "text/text.hpp"

#include <fmt/format.h>

namespace tapline::harness {
namespace {

/// This is far above any real frame, and far enough below 2^63 that arithmetic on it cannot overflow.
constexpr double largest_frame = 1e12;

class ManifestReader {
public:
    explicit ManifestReader(Diagnostics& diagnostics) : diagnostics_(diagnostics) {}

    Manifest read(MapReader& top) {
        Manifest manifest;
        manifest.origin.scenario = text(top, "scenario");
        for (const auto& [path, hash] : entries_of(top.find("files"), "files", diagnostics_)) {
            manifest.origin.files[path->text] = hash->text;
        }
        // Builds between releases wrote these here, and not in a file of their own.
        for (const auto& [name, hash] : entries_of(top.find("node_hashes"), "node_hashes", diagnostics_)) {
            manifest.origin.nodes[name->text] = hash->text;
        }
        for (const auto& [name, body] : entries_of(top.require("taps", "a map"), "taps", diagnostics_)) {
            MapReader tap(*body, fmt::format("tap '{}'", name->text), diagnostics_);
            manifest.trace.taps[name->text] = read_tap(tap);
            manifest.stores[name->text] = read_store(tap);
            if (const auto hash = tap.get<std::string>({.name = "file_hash", .kind = FieldKind::text})) {
                manifest.file_hashes[name->text] = *hash;
            }
            tap.finish();
        }
        for (const auto& [name, body] : entries_of(top.find("midi_taps"), "midi_taps", diagnostics_)) {
            manifest.trace.midi_taps[name->text] = read_midi_tap(*body);
        }
        for (const auto& [name, body] : entries_of(top.require("nodes", "a map"), "nodes", diagnostics_)) {
            manifest.trace.nodes[name->text] = read_node(*body);
        }
        for (const YamlNode* entry : items_of(top.require("log", "a list"), "log", diagnostics_)) {
            manifest.trace.log.push_back(read_entry(*entry));
        }
        top.finish();
        return manifest;
    }

private:
    static std::string text(MapReader& map, std::string name) {
        return map.get<std::string>({.name = std::move(name), .kind = FieldKind::text, .required = true})
            .value_or("");
    }

    static std::int64_t integer(MapReader& map, std::string name, double minimum = 0,
                                double maximum = largest_frame) {
        const Field field{.name = std::move(name),
                          .kind = FieldKind::integer,
                          .required = true,
                          .range = {.minimum = minimum, .maximum = maximum}};
        return map.get<std::int64_t>(field).value_or(1);
    }

    static double number(MapReader& map, std::string name) {
        return map.get<double>({.name = std::move(name), .required = true}).value_or(0);
    }

    static Store read_store(MapReader& tap) {
        const Field store{
            .name = "store", .kind = FieldKind::choice, .required = true, .choices = store_names()};
        const std::optional<Value> word = tap.value(store);
        return word ? static_cast<Store>(static_cast<int>(parameter_value(store, *word))) : Store::audio;
    }

    TapTrace read_tap(MapReader& map) {
        TapTrace tap{
            .format = {SampleRate{integer(map, "sample_rate", SampleRate::lowest, SampleRate::highest)},
                       static_cast<std::size_t>(integer(map, "channels", 1, max_channels))},
            .frames = integer(map, "frames"),
            .hash = text(map, "hash")};
        const Field layout{.name = "layout", .kind = FieldKind::choice, .choices = channel_layout_names()};
        if (const std::optional<Value> name = map.value(layout)) {
            tap.layout = static_cast<ChannelLayout>(static_cast<int>(parameter_value(layout, *name)));
        }
        for (const YamlNode* item : items_of(map.require("buffers", "a list"), "buffers", diagnostics_)) {
            MapReader run(*item, "a run of buffers", diagnostics_);
            const Timestamp time{.sample_time = SampleTime{integer(run, "sample_time", -largest_frame)},
                                 .host_time =
                                     std::chrono::nanoseconds{integer(run, "host_time_ns", -4e18, 4e18)}};
            tap.buffers.push_back({.first = {.time = time, .frames = integer(run, "frames", 1)},
                                   .count = integer(run, "count", 1)});
            run.finish();
        }
        return tap;
    }

    MidiTrace read_midi_tap(const YamlNode& body) {
        MapReader map(body, "a MIDI tap", diagnostics_);
        MidiTrace tap{.rate =
                          SampleRate{integer(map, "sample_rate", SampleRate::lowest, SampleRate::highest)}};
        for (const YamlNode* item : items_of(map.require("events", "a list"), "events", diagnostics_)) {
            MapReader event(*item, "a MIDI event", diagnostics_);
            tap.events.push_back({.at = SampleTime{integer(event, "at")},
                                  .cable = integer(event, "cable"),
                                  .bytes = text(event, "bytes")});
            event.finish();
        }
        map.finish();
        return tap;
    }

    LogEntry read_entry(const YamlNode& body) {
        MapReader map(body, "a log entry", diagnostics_);
        LogEntry entry{.at = SampleTime{integer(map, "at", -largest_frame)}, .kind = text(map, "kind")};
        for (const auto& [key, value] : entries_of(&body, "log", diagnostics_)) {
            if (key->text != "at" && key->text != "kind") {
                entry.details.emplace_back(key->text, map.find(key->text)->quoted ? in_quotes(value->text)
                                                                                  : value->text);
            }
        }
        map.finish();
        return entry;
    }

    NodeTrace read_node(const YamlNode& body) {
        MapReader map(body, "a node", diagnostics_);
        NodeTrace node{.latency = number(map, "latency_frames"),
                       .presentation_latency = number(map, "presentation_latency_frames")};
        if (const YamlNode* figures = map.find("priming")) {
            MapReader priming(*figures, "'priming'", diagnostics_);
            node.priming = {.leading = integer(priming, "leading_frames"),
                            .trailing = integer(priming, "trailing_frames"),
                            .extra_requested = integer(priming, "extra_frames_requested")};
            priming.finish();
        }
        map.finish();
        return node;
    }

    Diagnostics& diagnostics_;
};

} // namespace

ManifestReading read_manifest(const std::filesystem::path& folder) {
    ManifestReading reading = read_manifest_file(folder / manifest_name);
    read_node_hashes(folder, reading.manifest.origin);
    return reading;
}

ManifestReading read_manifest_file(const std::filesystem::path& file) {
    using State = ManifestReading::State;
    if (std::error_code error; !std::filesystem::exists(file, error) && !error) {
        return {.state = State::missing};
    }
    Diagnostics diagnostics(short_path(file));
    const YamlDocument document(file, diagnostics);
    ManifestReading reading;
    bool newer = false;
    if (document.root() != nullptr) {
        MapReader top(*document.root(), "a golden", diagnostics);
        newer = is_newer_format(top, diagnostics);
        if (!newer) {
            reading.manifest = ManifestReader(diagnostics).read(top);
        }
    }
    if (diagnostics.error_count() > 0) {
        const Diagnostic first = diagnostics.sorted().front();
        reading.state = newer ? State::newer_format : State::damaged;
        // Nobody should mend a golden by hand, so the advice after the semicolon is left off.
        reading.problem =
            fmt::format("{}:{}:{}: {}", first.file, first.line, first.column,
                        newer ? first.message : first.message.substr(0, first.message.find(';')));
    }
    return reading;
}

} // namespace tapline::harness
