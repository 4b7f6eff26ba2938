#include "conform/take.hpp"

#include "analysis/levels.hpp"
#include "analysis/measures.hpp"

namespace tapline::harness {
namespace {

constexpr FrameCount recording_piece = 8192;

} // namespace

Recording::Recording(std::vector<Clip> buses, Joining joining) : buses_(std::move(buses)), joining_(joining) {
    for (const Clip& bus : buses_) {
        channels_ =
            joining == Joining::summed ? std::max(channels_, bus.channels()) : channels_ + bus.channels();
    }
}

Recording Recording::converted(SampleRate rate, const std::filesystem::path& folder) const {
    std::vector<Clip> buses;
    buses.reserve(buses_.size());
    for (const Clip& bus : buses_) {
        buses.push_back(bus.converted(rate, folder / ("converted" + std::to_string(buses.size()) + ".wav")));
    }
    return {std::move(buses), joining_};
}

AudioBuffer Recording::read(FrameCount from, FrameCount frames) const {
    AudioBuffer all(channels_, frames);
    for (std::size_t first = 0; const Clip& bus : buses_) {
        const AudioBuffer own = bus.read(from, frames);
        for (std::size_t channel = 0; channel < own.channels(); ++channel) {
            const std::span<float> target = all.channel(first + channel);
            if (joining_ == Joining::summed) {
                std::ranges::transform(own.channel(channel), target, target.begin(), std::plus{});
            } else {
                std::ranges::copy(own.channel(channel), target.begin());
            }
        }
        first += joining_ == Joining::summed ? 0 : own.channels();
    }
    return all;
}

void Recording::for_each_piece(const std::function<void(ConstAudioView, FrameCount)>& take) const {
    for (FrameCount start = 0; start < frames(); start += recording_piece) {
        take(read(start, std::min(recording_piece, frames() - start)).view(), start);
    }
}

std::optional<SamplePosition> Recording::first_sample(bool (*test)(float), FrameCount start) const {
    std::optional<SamplePosition> first;
    for (; start < frames() && !first; start += recording_piece) {
        const AudioBuffer piece = read(start, std::min(recording_piece, frames() - start));
        for (std::size_t channel = 0; channel < piece.channels(); ++channel) {
            const std::span<const float> samples = piece.channel(channel);
            if (const auto found = std::ranges::find_if(samples, test); found != samples.end()) {
                const SamplePosition position{SampleTime{start} + (found - samples.begin()), channel};
                first = std::min(position, first.value_or(position));
            }
        }
    }
    return first;
}

FrameCount Recording::end_of_sound(double level) const {
    FrameCount end = 0;
    for (const Clip& bus : buses_) {
        end = std::max(end, measure_end(bus, level));
    }
    return end;
}

double Recording::peak() const {
    double peak = 0;
    for_each_piece([&](ConstAudioView audio, FrameCount) { peak = std::max(peak, peak_of(audio)); });
    return peak;
}

void CallRecord::add(const RenderReport& report) {
    ++calls;
    unsafe_calls += report.unsafe_calls > 0 ? 1 : 0;
    for (const UnsafeCall& call : report.new_unsafe_calls) {
        offences.emplace_back(report.time, call);
    }
    // Only the earliest calls are sure to have had a signal, and a unit may skip its work on silence.
    const std::size_t most = report.underflowed ? 4096 : 24;
    if (std::vector<double>& costs = report.underflowed ? underflowing_costs : usual_costs;
        report.frames >= 64 && costs.size() < most) {
        costs.push_back(static_cast<double>(report.cpu_time.count()) /
                        static_cast<double>(report.frames.count()));
    }
}

} // namespace tapline::harness
