#include "dsp/convolution.hpp"
#include "units/builtin_unit.hpp"
#include "units/sources/file_stretch.hpp"

#include <fmt/core.h>

#include <deque>

namespace tapline::units {
namespace {

class Convolver final : public Unit {
public:
    static UnitDescription describe() {
        return {.type = "convolver",
                .help = "Convolves with an impulse response, channel by channel and with no latency. A mono "
                        "response serves "
                        "every channel; otherwise the input is mixed to the response's channels",
                .identity = builtin_identity(component_type::effect, "conv", "Convolver"),
                .fields = {{.name = "path",
                            .kind = FieldKind::path,
                            .help = "The response, taken as it is: neither scaled nor converted",
                            .required = true}}};
    }

    explicit Convolver(const Settings& settings)
        : Unit(describe(), settings), path_(settings.text("path")), file_(open_audio(path_)) {
        constexpr std::size_t most_response_samples = std::size_t{1} << 26U;
        if (file_->length().size() * file_->format().channels > most_response_samples) {
            throw Error(ErrorCode::invalid_value,
                        fmt::format("the response has over {} samples; shorten it", most_response_samples),
                        "path");
        }
    }

    bool is_lossy() const override { return file_->is_lossy(); }
    FrameCount tail() const override { return file_->length() - 1; }

    std::string warning() const override {
        return file_->format().rate == rate() ? file_->warning()
                                              : fmt::format("the response is at {} Hz and is used as it is "
                                                            "at {} Hz; convert the file to keep its sound",
                                                            file_->format().rate.hz(), rate().hz());
    }

private:
    void on_configure(BusFormats& formats) override {
        if (const std::size_t channels = file_->format().channels;
            channels > 1 && channels != formats.inputs.front().channels) {
            formats.inputs.front() = formats.outputs.front() = {rate(), channels, file_->format().layout};
        }
    }

    void on_prepare(const RenderSetup& /*setup*/) override {
        if (responses_.empty()) {
            const AudioBuffer response = load_audio(*file_, path_);
            for (std::size_t channel = 0; channel < response.channels(); ++channel) {
                responses_.emplace_back(response.channel(channel));
            }
        }
        channels_.clear();
        for (std::size_t channel = 0; channel < formats().outputs.front().channels; ++channel) {
            channels_.emplace_back(responses_[channel % responses_.size()]);
        }
    }

    void on_release() noexcept override { channels_.clear(); }
    void on_reset() noexcept override { std::ranges::for_each(channels_, &dsp::Convolution::clear); }
    bool is_quiet(const RenderContext& /*context*/) const noexcept override {
        return silent_for() >= channels_.front().memory();
    }

    RenderStatus on_render(const RenderContext& context) noexcept override {
        for (std::size_t channel = 0; channel < channels_.size(); ++channel) {
            channels_[channel].process(context.time().frame(), context.input().channel(channel),
                                       context.output().channel(channel));
        }
        return RenderStatus::success;
    }

    std::string path_;
    std::shared_ptr<AudioFileReader> file_;
    std::deque<dsp::PartitionedResponse> responses_;
    std::vector<dsp::Convolution> channels_;
};

} // namespace

void register_convolver(Registry& registry) {
    registry.add<Convolver>();
}

} // namespace tapline::units
