#include "dsp/direct_fir.hpp"
#include "dsp/stable_math.hpp"

#include <tapline/device/probe.hpp>

#include <atomic>
#include <cmath>
#include <numeric>
#include <utility>

namespace tapline {
namespace {

constexpr std::size_t burst_frames = 8192;

class Prober final : public DeviceClient {
public:
    Prober(const DeviceFormat& format, FrameCount length)
        : format_(format), length_(length), burst_(burst_frames) {
        for (std::uint64_t index = 0; float& sample : burst_) {
            sample = dsp::random_bits(0, index++) % 2 == 0 ? 0.1F : -0.1F;
        }
    }

    bool is_done() const { return done_; }

    void on_cycle(const DeviceCycle& cycle) noexcept override {
        if (done_) {
            return;
        }
        if (std::exchange(after_gap_, false) || stretches_.empty()) {
            stretches_.push_back(result_.callbacks.size());
        }
        result_.callbacks.push_back({.frames = cycle.frames, .host_time = cycle.time.host_time});
        if (format_.input_channels > 0 && heard_.size() < frames_to_hear()) {
            for (std::size_t channel = 0; channel < cycle.output.channels() && heard_.size() < burst_.size();
                 ++channel) {
                std::copy_n(&burst_[heard_.size()],
                            std::min(cycle.frames.size(), burst_.size() - heard_.size()),
                            cycle.output.channel(channel).begin());
            }
            heard_.insert(heard_.end(), cycle.input.channel(0).begin(), cycle.input.channel(0).end());
        }
        length_ -= cycle.frames;
        done_ = length_ <= 0;
    }

    void on_event(const DeviceEvent& event) noexcept override {
        using enum DeviceEvent::Kind;
        if (done_) {
            return;
        }
        after_gap_ = true;
        result_.xruns += event.kind == xrun || event.kind == overrun ? 1 : 0;
        if (event.kind == lost || event.kind == rate_change) {
            loss_ = event.kind == lost
                        ? event.reason
                        : "the device changed its rate while it was probed; probe it while it keeps one";
            done_ = true;
        }
    }

    ProbeResult finish() && {
        if (!loss_.empty()) {
            throw Error(ErrorCode::device_failed, loss_);
        }
        result_.format = format_;
        result_.format.output_latency -= format_.buffering;
        result_.format.round_trip -= format_.buffering;
        result_.format.buffering = 0;
        fit_clock();
        close_gaps();
        find_burst();
        return std::move(result_);
    }

private:
    std::size_t frames_to_hear() const {
        return (format_.buffering + format_.rate.hz()).size() + burst_frames;
    }

    /// Fits host time to frames by least squares. The stretches between gaps share one slope, and each has
    /// its own offset.
    void fit_clock() {
        std::vector<std::pair<double, double>> points;
        stretches_.push_back(result_.callbacks.size());
        for (std::size_t stretch = 0; stretch + 1 < stretches_.size(); ++stretch) {
            const auto count = static_cast<double>(stretches_[stretch + 1] - stretches_[stretch]);
            std::pair<double, double> mean;
            for (double frame = 0; points.size() < stretches_[stretch + 1];) {
                const CallbackTiming& callback = result_.callbacks[points.size()];
                points.emplace_back(frame, std::chrono::duration<double>(callback.host_time).count());
                mean = {mean.first + (frame / count), mean.second + (points.back().second / count)};
                frame += static_cast<double>(callback.frames.count());
            }
            for (auto& [frame, time] : std::span{points}.subspan(stretches_[stretch])) {
                frame -= mean.first;
                time -= mean.second;
            }
        }
        double variance = 0;
        double covariance = 0;
        for (const auto& [frame, time] : points) {
            variance += frame * frame;
            covariance += frame * time;
        }
        if (covariance <= 0) {
            throw Error(ErrorCode::device_failed,
                        "there were too few callbacks to measure; probe for longer");
        }
        result_.true_rate = variance / covariance;
        result_.drift_ppm = ((result_.true_rate / format_.rate.as_double()) - 1) * 1e6;
        for (const auto& [frame, time] : points) {
            const double off = std::abs(time - (frame / result_.true_rate));
            result_.rms_jitter += off * off / static_cast<double>(points.size());
            result_.worst_jitter = std::max(result_.worst_jitter, off);
        }
        result_.rms_jitter = std::sqrt(result_.rms_jitter);
    }

    /// Moves the callbacks after each gap earlier, as if there had been none.
    void close_gaps() {
        std::vector<CallbackTiming>& callbacks = result_.callbacks;
        for (const std::size_t first : std::span{stretches_}.subspan(1, stretches_.size() - 2)) {
            const CallbackTiming& last = callbacks[first - 1];
            const auto gap = callbacks[first].host_time - last.host_time -
                             elapsed_at(SampleTime{last.frames}, format_.rate);
            for (CallbackTiming& callback : std::span{callbacks}.subspan(first)) {
                callback.host_time -= gap;
            }
        }
    }

    /// Finds the round trip, as the peak of the correlation between the burst and what was heard.
    void find_burst() {
        if (heard_.size() <= burst_.size()) {
            return;
        }
        const std::vector<float> reversed(burst_.rbegin(), burst_.rend());
        std::vector<float> match(heard_.size() - burst_.size() + 1);
        dsp::fir_kernels<float>().convolve(reversed, &heard_[burst_.size() - 1], match);
        const auto best = std::ranges::max_element(match, {}, [](float value) { return std::abs(value); });
        const auto energy = [](std::span<const float> samples) {
            return std::inner_product(samples.begin(), samples.end(), samples.begin(), 0.0);
        };
        const auto lag = static_cast<std::size_t>(best - match.begin());
        // Unrelated noise correlates to about this size, so a peak of 7 times that is no accident.
        const double chance =
            std::sqrt(energy(std::span{heard_}.subspan(lag, burst_.size())) * energy(burst_) / burst_frames);
        if (std::abs(*best) > 7 * chance) {
            result_.round_trip = lag - format_.buffering;
        }
    }

    DeviceFormat format_;
    FrameCount length_;
    std::vector<float> burst_;
    std::vector<float> heard_;
    /// The callback at which each stretch without a gap begins.
    std::vector<std::size_t> stretches_;
    bool after_gap_ = false;
    std::string loss_;
    ProbeResult result_;
    std::atomic<bool> done_ = false;
};

} // namespace

ProbeResult probe(Device& device, const DeviceRequest& request, Duration length) {
    device.open(request);
    Prober prober(device.format(), length.frames(device.format().rate));
    device.start(prober);
    while (!prober.is_done()) {
        device.wait();
    }
    device.stop();
    return std::move(prober).finish();
}

} // namespace tapline
