#include "sim/loopback.hpp"

#include "platform/float_environment.hpp"

#include <tapline/convert/converter.hpp>
#include <tapline/io/audio_file.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace tapline {
namespace {

void require_echo(bool is_usable, const std::filesystem::path& file, std::string_view complaint) {
    if (!is_usable) {
        throw Error(ErrorCode::invalid_value, fmt::format("'{}' {}", file.string(), complaint), "echo");
    }
}

AudioFileReader open_echo(const std::filesystem::path& file) {
    try {
        return AudioFileReader(file);
    } catch (const Error& error) {
        throw Error(error.code(), error.what(), "echo");
    }
}

/// The response of the same room at another rate.
AudioBuffer response_at(const AudioBuffer& response, SampleRate from, SampleRate to) {
    if (from == to) {
        return response;
    }
    const Conversion conversion{.from = from, .to = to, .channels = response.channels()};
    // The filter rings before the response begins. This much silence makes room for that, at both rates.
    const std::int64_t step = from.hz() / std::gcd(from.hz(), to.hz());
    const FrameCount room = ((conversion.priming().leading.count() / step) + 1) * step;
    AudioBuffer padded(response.channels(), room + response.frames() + room);
    copy(response.view(), padded.view().after(room));
    Converter converter(conversion, [&](SampleTime time, AudioView wanted) {
        const auto frames = std::clamp<FrameCount>(SampleTime{padded.frames()} - time, 0, wanted.frames());
        copy(padded.view().slice(frames > 0 ? time.frame() : 0, frames), wanted);
        return frames;
    });
    AudioBuffer ringing(response.channels(), rescale(room, from, to, Rounding::nearest));
    AudioBuffer converted(response.channels(), rescale(response.frames() + room, from, to, Rounding::up));
    converter.convert(ringing.view());
    converter.convert(converted.view());
    // More taps in each second would else make it louder.
    const auto gain = static_cast<float>(from.as_double() / to.as_double());
    for (std::size_t channel = 0; channel < converted.channels(); ++channel) {
        const std::span<const float> early = ringing.channel(channel);
        for (std::size_t frame = 0; float& tap : converted.channel(channel)) {
            // What rings before the start cannot be played then. Mirrored, it still keeps the level.
            tap = gain * (tap + (frame > 0 && frame <= early.size() ? early[early.size() - frame] : 0));
            ++frame;
        }
    }
    return converted;
}

} // namespace

Loopback::Loopback(const SimulatorSetup& setup) : is_on_(setup.loopback) {
    if (setup.echo.empty()) {
        return;
    }
    constexpr std::int64_t longest_seconds = 60;
    require_echo(is_on_, setup.echo,
                 "is an echo of the output, which the input does not hear; add `loopback: true`");
    AudioFileReader file = open_echo(setup.echo);
    echo_rate_ = file.format().rate;
    require_echo(file.length() > 0 && file.length() <= longest_seconds * echo_rate_.hz(), setup.echo,
                 "is no impulse response of 1 frame to 60 s; choose another");
    echo_ = AudioBuffer(file.format().channels, file.length());
    require_echo(file.read(SampleTime{0}, echo_.view()), setup.echo,
                 "is damaged or cut short; restore the file");
    for (std::size_t channel = 0; channel < echo_.channels(); ++channel) {
        require_echo(
            std::ranges::all_of(echo_.channel(channel), [](float tap) { return std::isfinite(tap); }),
            setup.echo, "has a sample that is not finite; choose another");
    }
}

void Loopback::follow(const DeviceFormat& format) {
    on_the_way_.clear();
    echoes_.clear();
    responses_.clear();
    played_ = 0;
    echoed_.resize(format.period.size());
    const AudioBuffer echo =
        echo_.channels() > 0 ? response_at(echo_, echo_rate_, format.rate) : AudioBuffer{};
    for (std::size_t channel = 0; channel < echo.channels(); ++channel) {
        responses_.emplace_back(echo.channel(channel));
    }
    for (std::size_t channel = 0; is_on_ && channel < format.output_channels; ++channel) {
        on_the_way_.emplace_back(format.round_trip.size(), format.period.size());
        if (!responses_.empty()) {
            echoes_.emplace_back(responses_[channel % responses_.size()]);
        }
    }
}

void Loopback::play(ConstAudioView output) {
    const FloatEnvironment environment;
    for (std::size_t channel = 0; channel < on_the_way_.size(); ++channel) {
        if (echoes_.empty()) {
            on_the_way_[channel].push(output.channel(channel));
        } else {
            const std::span<float> echoed = std::span{echoed_}.first(output.frames().size());
            echoes_[channel].process(played_, output.channel(channel), echoed);
            on_the_way_[channel].push(echoed);
        }
    }
    played_ += output.frames().count();
}

std::span<const float> Loopback::arrived(std::size_t channel) const {
    return on_the_way_.empty() ? std::span<const float>{}
                               : on_the_way_[channel % on_the_way_.size()].waiting();
}

void Loopback::take(FrameCount frames) {
    std::ranges::for_each(on_the_way_, [&](SampleQueue& queue) { queue.pop(frames.size()); });
}

} // namespace tapline
