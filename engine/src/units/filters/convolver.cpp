#include "dsp/convolution.hpp"
#include "unit/divisible_unit.hpp"
#include "unit/hidden_priming.hpp"
#include "units/builtin_unit.hpp"
#include "units/sources/file_stretch.hpp"

#include <fmt/format.h>

#include <deque>

namespace tapline::units {
namespace {

/// A part is one term of one channel, or with `method: fast` a whole channel.
class Convolver final : public DivisibleUnit {
public:
    static UnitDescription describe() {
        return {
            .type = "convolver",
            .help = "Convolves each channel of its input with an impulse response, and adds no latency. A "
                    "mono response is applied to every channel. With any other response, the input is first "
                    "mixed to the response's channels",
            .identity = builtin_identity(component_type::effect, "conv", "Convolver"),
            .fields = {
                {.name = "path",
                 .kind = FieldKind::path,
                 .help = "The audio file of the impulse response. It is used as it is, without scaling or "
                         "conversion",
                 .required = true},
                {.name = "method",
                 .kind = FieldKind::choice,
                 .help =
                     "How the convolution is computed. `fast` rounds differently from `standard`. It also "
                     "reads its input ahead, so it cannot be used in a feedback loop or a processing tap",
                 .fallback = "standard",
                 .choices = {"standard", "fast"}}}};
    }

    explicit Convolver(const Settings& settings)
        : DivisibleUnit(describe(), settings),
          path_(settings.text("path")),
          file_(open_audio(path_)),
          is_fast_(settings.text("method") == "fast") {
        hide_priming(*this);
        constexpr std::size_t most_response_samples = std::size_t{1} << 26U;
        if (file_->length().size() * file_->format().channels > most_response_samples) {
            throw Error(ErrorCode::invalid_value,
                        fmt::format("the response has over {} samples; shorten it", most_response_samples),
                        "path");
        }
    }

    bool is_lossy() const override { return file_->is_lossy(); }
    FrameCount tail() const override { return file_->length() - 1; }

    std::optional<Priming> priming() const override {
        return is_fast_ ? std::optional{Priming{.trailing = partition_size() - 1}} : std::nullopt;
    }
    std::size_t part_count() const noexcept override {
        return is_fast_ ? fast_channels_.size() : channels_.size() * terms();
    }
    FrameCount memory() const noexcept override {
        return is_fast_ ? DivisibleUnit::memory() : channels_.front().memory();
    }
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

    std::size_t partition_size() const {
        return dsp::LookAheadConvolution::partition_size(file_->length().size());
    }
    std::size_t terms() const noexcept { return channels_.front().terms(); }

    void on_prepare(const RenderSetup& /*setup*/) override {
        if (is_fast_) {
            prepare(fast_responses_, fast_channels_, partition_size());
        } else {
            prepare(responses_, channels_);
        }
    }

    void prepare(auto& responses, auto& channels, auto... arguments) {
        if (responses.empty()) {
            const AudioBuffer response = load_audio(*file_, path_);
            for (std::size_t channel = 0; channel < response.channels(); ++channel) {
                responses.emplace_back(response.channel(channel), arguments...);
            }
        }
        channels.clear();
        for (std::size_t channel = 0; channel < formats().outputs.front().channels; ++channel) {
            channels.emplace_back(responses[channel % responses.size()]);
        }
    }

    void on_release() noexcept override {
        channels_.clear();
        fast_channels_.clear();
    }

    void reset_part(std::size_t part) noexcept override {
        is_fast_ ? fast_channels_[part].forget() : channels_[part / terms()].clear_term(part % terms());
    }

    void render_part(std::size_t part, const RenderContext& context) noexcept override {
        const std::size_t channel = is_fast_ ? part : part / terms();
        const std::span<const float> in = context.input().channel(channel);
        const std::span<float> out = context.output().channel(channel);
        if (is_fast_) {
            fast_channels_[channel].process(context.input_time().frame(), in, context.time().frame(), out);
        } else {
            channels_[channel].process_term(part % terms(), context.time().frame(), in, out);
        }
    }

    std::string path_;
    std::shared_ptr<AudioFileReader> file_;
    bool is_fast_;
    /// Only the pair for the chosen method is filled.
    std::deque<dsp::PartitionedResponse> responses_;
    std::vector<dsp::Convolution> channels_;
    std::deque<dsp::Partitions> fast_responses_;
    std::vector<dsp::LookAheadConvolution> fast_channels_;
};

} // namespace

void register_convolver(Registry& registry) {
    registry.add<Convolver>();
}

} // namespace tapline::units
