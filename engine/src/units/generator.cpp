#include "units/generator.hpp"

#include "units/gain_line.hpp"

namespace tapline::units {

UnitDescription Generator::describe(std::string type, std::string help, std::vector<Field> fields) {
    fields.insert(
        fields.end(),
        {{.name = "start", .kind = FieldKind::time, .help = "When the signal begins", .fallback = "0"},
         {.name = "stop", .kind = FieldKind::time, .help = "When it ends; never, unless set"},
         {.name = "sample_rate", .kind = FieldKind::rate, .help = "The engine's, unless set"},
         {.name = "channels",
          .kind = FieldKind::integer,
          .help = "How many channels it fills",
          .fallback = "1",
          .range = {.minimum = 1, .maximum = max_channels}}});
    return {.type = std::move(type), .help = std::move(help), .inputs = {}, .fields = std::move(fields)};
}

Field Generator::amplitude_field() {
    return {.name = "amplitude",
            .kind = FieldKind::level,
            .help = "The peak",
            .fallback = "1",
            .automatable = true};
}

Generator::Generator(const UnitDescription& description, const Settings& settings, std::string_view level)
    : Unit(description, settings),
      level_(parameter_id(level)),
      start_(settings.time("start")),
      stop_(settings.optional_time("stop")),
      own_rate_(settings.optional_rate("sample_rate")),
      channels_(static_cast<std::size_t>(settings.integer("channels"))) {}

void Generator::on_configure(BusFormats& formats) {
    formats.outputs.front().channels = channels_;
    window_ = {.start = SampleTime{start_.frames(rate())},
               .end = stop_ ? SampleTime{stop_->frames(rate())} : SampleTime::never()};
    if (window_.end <= window_.start) {
        throw Error(ErrorCode::invalid_value,
                    "'stop' is not after 'start', so nothing would sound; make it later", "stop");
    }
}

void Generator::generate_other(std::size_t channel, SampleTime /*time*/, AudioView out) noexcept {
    std::ranges::copy(out.channel(0), out.channel(channel).begin());
}

RenderStatus Generator::on_render(const RenderContext& context) noexcept {
    const auto [time, audio] = window_.cut(context);
    if (audio.frames() > 0) {
        generate(time, audio.channel(0));
        for (std::size_t channel = 1; channel < audio.channels(); ++channel) {
            generate_other(channel, time, audio);
        }
        apply_gain(parameter(level_), time, audio, audio);
    }
    return RenderStatus::success;
}

} // namespace tapline::units
