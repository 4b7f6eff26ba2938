#include "scenario/read/sections.hpp"
#include "text/format_version.hpp"
#include "text/yaml_lexer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace tapline::harness {
namespace {

void read_engine(const YamlNode& section, ScenarioSpec& scenario, Diagnostics& diagnostics) {
    MapReader engine(section, "'engine'", diagnostics);
    if (const auto hz = engine.get<std::int64_t>({.name = "sample_rate", .kind = FieldKind::rate})) {
        scenario.rate = SampleRate{*hz};
    }
    scenario.channels = engine.get<std::int64_t>(
        {.name = "channels", .kind = FieldKind::integer, .range = {.minimum = 1, .maximum = max_channels}});
    const Field layout{.name = "layout", .kind = FieldKind::choice, .choices = channel_layout_names()};
    if (const std::optional<Value> name = engine.value(layout)) {
        scenario.layout = static_cast<ChannelLayout>(static_cast<int>(parameter_value(layout, *name)));
    }
    if (const std::size_t count = channel_count(scenario.layout);
        count != 0 && std::exchange(scenario.channels, count).value_or(count) != count) {
        diagnostics.error(engine.place_of("layout"),
                          fmt::format("this layout has {} channels; leave 'channels' out", count));
    }
    const Field block_size{
        .name = "block_size",
        .kind = FieldKind::integer,
        .range = {.minimum = 1, .maximum = static_cast<double>(largest_block_size.count())}};
    scenario.block_size = engine.get<std::int64_t>(block_size).value_or(scenario.block_size.count());
    engine.finish();
}

void read_duration(const YamlNode& section, ScenarioSpec& scenario, Diagnostics& diagnostics) {
    scenario.duration_place = section.place;
    const std::optional<Value> value =
        read_value(section, {.name = "duration", .kind = FieldKind::time}, diagnostics);
    // A bad duration is still a duration: its sources need not end.
    scenario.duration = value ? std::get<Duration>(*value) : Duration::seconds(1);
    const std::int64_t frames = scenario.duration->numerator();
    const bool bare = section.text.find_first_of("sSfF") == std::string::npos;
    if (value && bare && frames > 0 && frames < 64) {
        diagnostics.warning(
            section.place,
            fmt::format("a bare 'duration' counts frames; write {0}s for seconds, or {0}frames", frames));
    }
}

void read_log(const YamlNode* section, ScenarioSpec& scenario, Diagnostics& diagnostics) {
    const Field field{.name = "log", .kind = FieldKind::choice, .choices = {"parameters", "beats"}};
    for (const YamlNode* item : items_of(section, "log", diagnostics)) {
        if (const std::optional<Value> subject = read_value(*item, field, diagnostics)) {
            (subject == Value{"beats"} ? scenario.logs_beats : scenario.logs_parameters) = true;
        }
    }
}

} // namespace

std::vector<const NodeSpec*> ScenarioSpec::all_nodes() const {
    std::vector<const NodeSpec*> all;
    std::ranges::transform(nodes, std::back_inserter(all), [](const NodeSpec& node) { return &node; });
    std::ranges::transform(processing_taps, std::back_inserter(all),
                           [](const ProcessingTapSpec& tap) { return &tap.processor; });
    return all;
}

std::filesystem::path ScenarioSpec::resolve(std::string path) const {
    std::ranges::replace(path, '\\', '/');
    return file.parent_path() / path;
}

std::filesystem::path ScenarioSpec::resolve_code(const std::string& path) const {
    const std::filesystem::path found =
        path.find_first_of("/\\") == std::string::npos ? find_code(file.parent_path(), path) : resolve(path);
    return replaced_code.contains(found) ? replaced_code.at(found) : found;
}

std::set<std::filesystem::path> ScenarioSpec::code_files() const {
    std::set<std::filesystem::path> files(types.modules().begin(), types.modules().end());
    for (const NodeSpec* node : all_nodes()) {
        if (is_foreign(*node) && is_plugin_format(node->description->type) && node->settings.has("path")) {
            files.insert(resolve_code(node->settings.text("path")));
        }
    }
    return files;
}

bool ScenarioSpec::is_foreign(const NodeSpec& node) const {
    return node.description != nullptr && types.is_foreign(node.description->type);
}

std::optional<ScenarioSpec> load_scenario(const std::filesystem::path& file, const MatrixValues& values,
                                          const Hosting& hosting, Diagnostics& diagnostics) {
    ScenarioText document(file, diagnostics);
    document.substitute(values);
    if (document.root() == nullptr) {
        return std::nullopt;
    }
    if (!document.root()->is(YamlNode::Kind::map)) {
        diagnostics.error(
            document.root()->place,
            "this is not a scenario; write one as a map with `tapline: 1`, `nodes` and `connect`");
        return std::nullopt;
    }
    MapReader top(*document.root(), "a scenario", diagnostics);
    if (is_newer_format(top, diagnostics)) {
        return std::nullopt;
    }
    ScenarioSpec scenario;
    scenario.file = file;
    scenario.included = document.included();
    scenario.replaced_code = hosting.replaced_code;
    for (const char* key : {"include", "matrix", "tags"}) {
        top.find(key);
    }
    if (const YamlNode* engine = top.find("engine")) {
        read_engine(*engine, scenario, diagnostics);
    }
    if (const YamlNode* duration = top.find("duration")) {
        read_duration(*duration, scenario, diagnostics);
    }
    read_modules(top.find("modules"), hosting, scenario, diagnostics);
    const YamlNode* nodes = top.require("nodes", "a map such as `tone: {type: sine, frequency: 440}`");
    if (nodes != nullptr && nodes->entries() > most_nodes) {
        diagnostics.error(nodes->place, too_many_nodes_message());
        return std::nullopt;
    }
    scenario.nodes = read_nodes(nodes, scenario.types, diagnostics);
    scenario.connections =
        read_connections(top.require("connect", "a list such as `- tone -> output`"), diagnostics);
    scenario.events = read_events(top.find("events"), diagnostics);
    scenario.processing_taps = read_processing_taps(top.find("processing_taps"), scenario.types, diagnostics);
    read_transport(top.find("transport"), scenario, diagnostics);
    read_log(top.find("log"), scenario, diagnostics);
    const Tolerance tolerance = read_tolerance(top.find("tolerance"), {}, diagnostics);
    scenario.taps = read_taps(top.find("taps"), tolerance, diagnostics);
    read_device(top.find("device"), scenario, diagnostics);
    read_expectations(top, scenario, diagnostics);
    read_budget(top.find("budget"), scenario, diagnostics);
    top.finish();
    // Without the nodes, every name in the file would be one more error.
    return nodes != nullptr && !nodes->is(YamlNode::Kind::list) ? std::optional{std::move(scenario)}
                                                                : std::nullopt;
}

} // namespace tapline::harness
