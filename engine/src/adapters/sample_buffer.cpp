#include "adapters/sample_buffer.hpp"

#include "platform/memory_fence.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <limits>

namespace tapline::adapting {
namespace {

template <typename Sample>
class TypedBuffer final : public SampleBuffer {
public:
    TypedBuffer(bool is_interleaved, std::size_t channels, FrameCount capacity)
        : is_interleaved_(is_interleaved),
          channels_(channels),
          stride_(is_interleaved ? channels : 1),
          arrays_(is_interleaved ? 1 : channels, std::vector<Sample>((capacity.size() * stride_) + fence)),
          pointers_(arrays_.size()),
          frames_(capacity.size()) {}

    void resize(FrameCount frames) noexcept override {
        const std::size_t end = frames.size() * stride_;
        for (const std::span<Sample> array : arrays_) {
            const std::size_t touched = std::max(end, frames_ * stride_) + fence;
            platform::allow_memory(std::as_bytes(array.first(touched)));
            std::ranges::fill(array.subspan(end, fence), mark);
            platform::forbid_memory(std::as_bytes(array.first(touched).subspan(end)));
        }
        frames_ = frames.size();
        // Some code moves these pointers along as it works.
        std::ranges::transform(arrays_, pointers_.begin(),
                               [](std::span<Sample> array) { return array.data(); });
    }

    void* pointer() noexcept override {
        return is_interleaved_ ? static_cast<void*>(arrays_.front().data())
                               : static_cast<void*>(pointers_.data());
    }

    void load(ConstAudioView audio) noexcept override {
        for (std::size_t channel = 0; channel < channels_; ++channel) {
            const auto given = channel < audio.channels() ? audio.channel(channel) : std::span<const float>{};
            Sample* samples = start_of(*this, channel);
            for (std::size_t frame = 0; frame < frames_; ++frame) {
                samples[frame * stride_] = frame < given.size() ? from_float(given[frame]) : Sample{};
            }
        }
    }

    void store(AudioView audio) const noexcept override {
        for (std::size_t channel = 0; channel < channels_; ++channel) {
            const Sample* samples = start_of(*this, channel);
            for (std::size_t frame = 0; float& sample : audio.channel(channel)) {
                sample = static_cast<float>(samples[stride_ * frame++]) / full_scale;
            }
        }
    }

    void mark_unwritten() noexcept override {
        if constexpr (is_integer) {
            unwritten_ = static_cast<Sample>(mark + ((unwritten_ + 1231) % 4096));
        }
        for (const std::span<Sample> array : arrays_) {
            std::ranges::fill(array.first(frames_ * stride_), unwritten_);
        }
    }

    std::optional<Place> first_unwritten() noexcept override {
        const auto is_unwritten = [this](Sample sample) { return is_same(sample, unwritten_); };
        std::optional<Place> first;
        for (std::size_t index = 0; !first && index < arrays_.size(); ++index) {
            const auto samples = std::span{arrays_[index]}.first(frames_ * stride_);
            if (const auto found = std::ranges::find_if(samples, is_unwritten); found != samples.end()) {
                const auto place = static_cast<std::size_t>(found - samples.begin());
                first = {place / stride_, index + (place % stride_)};
            }
        }
        sightings_ = first && first == suspect_ ? sightings_ + 1 : 1;
        suspect_ = first;
        return !is_integer || sightings_ >= 3 ? first : std::nullopt;
    }

    bool is_overrun() const noexcept override {
        return !platform::can_forbid_memory() &&
               std::ranges::any_of(arrays_, [&](std::span<const Sample> array) {
                   return !std::ranges::all_of(array.subspan(frames_ * stride_, fence), is_mark);
               });
    }

private:
    static constexpr bool is_integer = std::is_integral_v<Sample>;
    static constexpr float full_scale =
        is_integer ? -static_cast<float>(std::numeric_limits<Sample>::min()) : 1;
    static constexpr std::size_t fence = 16;

    /// For floats, this is a NaN that no arithmetic makes, and that stays as it is when something is added.
    static constexpr Sample mark = [] {
        if constexpr (is_integer) {
            return Sample{0x5A5A};
        } else if constexpr (std::is_same_v<Sample, float>) {
            return std::bit_cast<float>(0x7FDA'5A5AU);
        } else {
            return std::bit_cast<double>(0x7FFB'4B4B'4000'0000U);
        }
    }();

    static bool is_mark(Sample sample) { return is_same(sample, mark); }

    static bool is_same(Sample one, Sample other) {
        using Bytes = std::array<std::byte, sizeof(Sample)>;
        return std::bit_cast<Bytes>(one) == std::bit_cast<Bytes>(other);
    }

    static Sample from_float(float sample) {
        if constexpr (is_integer) {
            const double scaled = std::isnan(sample) ? 0 : std::floor((double{sample} * full_scale) + 0.5);
            return static_cast<Sample>(std::clamp<double>(scaled, -full_scale, double{full_scale} - 1));
        } else {
            return sample;
        }
    }

    static auto* start_of(auto& self, std::size_t channel) {
        return self.is_interleaved_ ? self.arrays_.front().data() + channel : self.arrays_[channel].data();
    }

    bool is_interleaved_;
    std::size_t channels_;
    std::size_t stride_;
    std::vector<std::vector<Sample>> arrays_;
    std::vector<Sample*> pointers_;
    std::size_t frames_;
    Sample unwritten_ = mark;
    std::optional<Place> suspect_;
    int sightings_ = 0;
};

template <typename Narrow, typename Wide>
std::unique_ptr<SampleBuffer> make_either(SampleLayout layout, std::size_t channels, FrameCount capacity) {
    if (layout.bytes == sizeof(Narrow)) {
        return std::make_unique<TypedBuffer<Narrow>>(layout.is_interleaved, channels, capacity);
    }
    return std::make_unique<TypedBuffer<Wide>>(layout.is_interleaved, channels, capacity);
}

} // namespace

std::unique_ptr<SampleBuffer> SampleBuffer::make(SampleLayout layout, std::size_t channels,
                                                 FrameCount capacity) {
    return layout.is_integer ? make_either<std::int16_t, std::int32_t>(layout, channels, capacity)
                             : make_either<float, double>(layout, channels, capacity);
}

} // namespace tapline::adapting
