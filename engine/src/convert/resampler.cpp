#include "convert/resampler.hpp"

#include <algorithm>

namespace tapline {
namespace {

/// A longer filter is summed in doubles, because floats would gather too much rounding error.
constexpr FrameCount longest_float_half_length = 512;

} // namespace

Resampler::Resampler(const Conversion& conversion, FrameCount max_input_frames)
    : conversion_(conversion),
      priming_(conversion.priming()),
      kept_(priming_.leading + priming_.trailing +
            rescale(FrameCount{1}, conversion.to, conversion.from, Rounding::up)) {
    if (conversion.from == conversion.to) {
        return;
    }
    if (conversion.quality == Quality::max || priming_.leading > longest_float_half_length) {
        design<double>();
    } else {
        design<float>();
    }
    // The spare room keeps small blocks from moving the history on every call.
    history_ = AudioBuffer(conversion.channels, margin_ + kept_ + kept_ + max_input_frames + margin_);
}

std::vector<Resampler> Resampler::in_shares(const Conversion& conversion, FrameCount max_input_frames) {
    std::vector<Resampler> shares;
    shares.reserve(2);
    Resampler& first = shares.emplace_back(conversion, max_input_frames);
    const auto split = [&](auto& bank) {
        if constexpr (requires { bank.split(); }) {
            shares.emplace_back(first).bank_.emplace(bank.split());
        }
    };
    if (first.bank_) {
        std::visit(split, *first.bank_);
    }
    return shares;
}

template <typename Tap>
void Resampler::design() {
    if (TiledBank<Tap>::suits(conversion_)) {
        bank_.emplace(std::in_place_type<TiledBank<Tap>>, conversion_);
        margin_ = TiledBank<Tap>::overreach(conversion_);
    } else {
        bank_.emplace(std::in_place_type<BlendedBank<Tap>>, conversion_);
    }
}

void Resampler::remember(SampleTime input_time, ConstAudioView input) noexcept {
    const AudioView history = usable_history();
    if (input_time != history_end_) {
        silence(history.first(kept_));
        history_start_ = input_time - kept_;
    } else if (input_time + input.frames() > history_start_ + history.frames()) {
        copy(history.slice(input_time - kept_ - history_start_, kept_), history);
        history_start_ = input_time - kept_;
    }
    copy(input, history.after(input_time - history_start_));
    history_end_ = input_time + input.frames();
}

// NOLINTNEXTLINE(bugprone-exception-escape): a bank is never valueless.
void Resampler::process(SampleTime input_time, ConstAudioView input, SampleTime time,
                        AudioView output) noexcept {
    if (!bank_) {
        copy(input, output);
        return;
    }
    remember(input_time, input);
    // Without read-ahead the filter takes the input to be later than it is, which delays the output.
    const SampleTime start = history_start_ + (priming_.trailing - priming_.read_ahead());
    std::visit([&](auto& bank) { bank.filter(history_.view(), start - margin_, time, output); }, *bank_);
    next_output_ = time + output.frames();
}

void Resampler::forget() noexcept {
    if (history_end_ != SampleTime::never()) {
        const SampleTime first = priming_.input_start(next_output_, conversion_.to, conversion_.from);
        silence(usable_history().first(std::clamp(first, history_start_, history_end_) - history_start_));
    }
}

} // namespace tapline
