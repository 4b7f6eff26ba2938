#include "units/sources/generator.hpp"

#include "units/builtin_unit.hpp"
#include "units/gain_line.hpp"

namespace tapline::units {

UnitDescription Generator::describe(std::string type, Identity identity, std::string help,
                                    std::vector<Field> fields) {
    fields.insert(
        fields.end(),
        {{.name = "start", .kind = FieldKind::time, .help = "When the signal begins", .fallback = "0"},
         {.name = "stop",
          .kind = FieldKind::time,
          .help = "When the signal ends. By default, it plays for as long as it lasts"},
         {.name = "sample_rate",
          .kind = FieldKind::rate,
          .help = "The sample rate of the output. The default is the engine's sample rate"},
         {.name = "channels",
          .kind = FieldKind::integer,
          .help = "The number of output channels",
          .fallback = "1",
          .range = {.minimum = 1, .maximum = max_channels}},
         layout_field()});
    return {.type = std::move(type),
            .help = std::move(help),
            .identity = std::move(identity),
            .inputs = {},
            .fields = std::move(fields),
            .has_fixed_latency = true};
}

Field Generator::amplitude_field() {
    return {.name = "amplitude",
            .kind = FieldKind::level,
            .help = "The peak amplitude",
            .fallback = "1",
            .automatable = true,
            .importance = 1};
}

Generator::Generator(const UnitDescription& description, const Settings& settings, std::string_view level)
    : Unit(description, settings),
      level_(parameter_id(level)),
      start_(settings.time("start")),
      stop_(settings.optional_time("stop")),
      own_rate_(settings.optional_rate("sample_rate")),
      channels_(static_cast<std::size_t>(settings.integer("channels"))),
      layout_(layout_of(settings)) {}

Extent Generator::extent() const {
    return {.end = stop_ ? SampleTime{frames_of(*stop_)} : window_.end};
}

void Generator::on_configure(BusFormats& formats) {
    formats.outputs.front() = with_layout({rate(), channels_}, layout_);
    window_ = {.start = SampleTime{frames_of(start_)},
               .end = stop_ ? SampleTime{frames_of(*stop_)} : SampleTime::never()};
    if (window_.end <= window_.start) {
        throw Error(ErrorCode::invalid_value,
                    "'stop' is not after 'start', so nothing would sound; make it later", "stop");
    }
    check_settings();
    if (const std::optional<FrameCount> frames = length()) {
        window_.end = std::min(window_.end, window_.start + *frames);
    }
}

void Generator::generate_other(std::size_t channel, SampleTime /*time*/, AudioView out) noexcept {
    std::ranges::copy(out.channel(0), out.channel(channel).begin());
}

RenderStatus Generator::on_render(const RenderContext& context) noexcept {
    if (window_.covers(context.time(), context.frames())) {
        sound(context.time(), context.output());
    } else if (const auto [time, audio] = window_.cut(context.time(), context.output()); audio.frames() > 0) {
        sound(time, audio);
    }
    return RenderStatus::success;
}

void Generator::sound(SampleTime time, const AudioView& audio) noexcept {
    generate(time, audio.channel(0));
    for (std::size_t channel = 1; channel < audio.channels(); ++channel) {
        generate_other(channel, time, audio);
    }
    if (const Ramp& level = parameter(level_); level.moving() || level.from != 1) {
        apply_gain(level, time, audio, audio);
    }
}

} // namespace tapline::units
