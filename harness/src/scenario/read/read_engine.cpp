// The engine's format, and the length of the render.

#include "scenario/read/sections.hpp"

#include <tapline/harness/options.hpp>

#include <fmt/format.h>

#include <utility>

namespace tapline::harness {
namespace {

const Shape& engine_shape() {
    static const Shape shape = map_of(
        {{.name = "sample_rate",
          .help = "The engine's sample rate. By default, Tapline follows the connections back from `output`, "
                  "and takes the rate of the first file, converter or generator with a `sample_rate` that it "
                  "finds. If there is none, the rate is 48000 Hz",
          .shape = scalar(FieldKind::rate)},
         {.name = "channels",
          .help = "The output's channel count. The default is the largest channel count of any connection to "
                  "`output`",
          .shape = scalar(FieldKind::integer, {1, max_channels})},
         {.name = "layout",
          .help = "The output's speaker layout, which also sets `channels`. The default is the usual layout "
                  "for the channel count",
          .shape = words(channel_layout_names())},
         {.name = "block_size",
          .help = "The number of frames in each render call. The built-in units give the same result with "
                  "any block size. It is also the default `period` of a simulated device",
          .shape = scalar(FieldKind::integer, {1, static_cast<double>(Options::largest_block_size.count())}),
          .fallback = std::to_string(default_block_size.count())}});
    return shape;
}

void read_engine(const YamlNode& node, ScenarioReading& reading) {
    ScenarioSpec& scenario = reading.scenario;
    const SectionReader engine(node, engine_shape(), "'engine'", reading.diagnostics);
    if (const auto hz = engine.get<std::int64_t>("sample_rate")) {
        scenario.rate = SampleRate{*hz};
    }
    scenario.channels = engine.get<std::int64_t>("channels");
    scenario.layout = engine.choice<ChannelLayout>("layout").value_or(scenario.layout);
    if (const std::size_t count = channel_count(scenario.layout);
        count != 0 && std::exchange(scenario.channels, count).value_or(count) != count) {
        engine.error("layout", fmt::format("this layout has {} channels; leave 'channels' out", count));
    }
    scenario.block_size = engine.get<std::int64_t>("block_size").value_or(scenario.block_size.count());
    engine.finish();
}

const Shape& duration_shape() {
    static const Shape shape = scalar_with_own_error(FieldKind::time, {.minimum = 1});
    return shape;
}

void read_duration(const YamlNode& node, ScenarioReading& reading) {
    ScenarioSpec& scenario = reading.scenario;
    scenario.duration_place = node.place;
    const std::optional<Value> value = read_scalar(node, "duration", duration_shape(), reading.diagnostics);
    // An unsound duration gets some value, so that endless sources are not reported as well.
    scenario.duration = value ? std::get<Duration>(*value) : Duration::seconds(1);
    const std::int64_t frames = scenario.duration->numerator();
    const bool has_no_unit = node.text.find_first_of("sSfF") == std::string::npos;
    if (value && has_no_unit && frames > 0 && frames < 64) {
        reading.diagnostics.warning(
            node.place,
            fmt::format("a bare 'duration' counts frames; write {0}s for seconds, or {0}frames", frames));
    }
}

} // namespace

Section engine_section() {
    return {.name = "engine",
            .help = "The sample rate, channels and block size with which the graph is rendered",
            .shape = engine_shape,
            .read = read_engine};
}

Section duration_section() {
    return {.name = "duration",
            .help = "The length of the render. By default, the render lasts until every source that reaches "
                    "`output` or a tap has ended, including its tail. For a `program`, this is the most "
                    "virtual time that the program may take, and the default is 120 s",
            .shape = duration_shape,
            .read = read_duration};
}

} // namespace tapline::harness
