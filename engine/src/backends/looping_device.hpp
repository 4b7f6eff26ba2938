#pragma once

#include "backends/backend.hpp"
#include "core/speakers.hpp"

#include <tapline/convert/interleave.hpp>

#include <algorithm>
#include <atomic>
#include <thread>
#include <vector>

namespace tapline {

/// The base of a device whose library has no callback: a thread of its own reads and writes interleaved
/// periods in turn.
class LoopingDevice : public Device {
public:
    DeviceFormat format() const final { return negotiated; }

    void start(DeviceClient& client) final {
        input_ = AudioBuffer(negotiated.input_channels, negotiated.period);
        output_ = AudioBuffer(negotiated.output_channels, negotiated.period);
        captured.resize(negotiated.period.size() * negotiated.input_channels);
        played.resize(negotiated.period.size() * negotiated.output_channels);
        captured_channels_ = in_device_order(input_, input_places_);
        played_channels_ = in_device_order(output_, output_places_);
        client_ = &client;
        begin();
        thread_ = std::thread([this] {
            try {
                while (!stopping) {
                    turn();
                }
            } catch (const std::exception& error) {
                client_->on_event({.kind = DeviceEvent::Kind::lost, .reason = error.what()});
            }
        });
    }

    /// A derived class must call this first in its destructor, since the thread uses its members.
    void stop() noexcept final {
        stopping = true;
        if (thread_.joinable()) {
            thread_.join();
        }
    }

protected:
    /// Starts the streams. Throws if the device is lost.
    virtual void begin() = 0;
    /// Moves one period, or waits for the device. It must notice `stopping` within a tenth of a second.
    /// Throws if the device is lost.
    virtual void turn() = 0;

    /// Adopts the device's channel map for playback or for capture, once `negotiated` has the channel count.
    /// A client that asked for discrete channels gets them in the device's own order.
    void follow_speakers(bool plays, const Speakers& speakers, const DeviceRequest& request) {
        const Format asked{request.rate, plays ? request.output_channels : request.input_channels,
                           request.layout};
        if (asked.speakers() != ChannelLayout::discrete &&
            speakers.size() == (plays ? negotiated.output_channels : negotiated.input_channels)) {
            const Arrangement arrangement = arrange(speakers);
            // Channels that make up no layout are paired up in order, but any one or two are mono or stereo.
            const ChannelLayout otherwise =
                speakers.size() > 2 ? ChannelLayout::discrete : ChannelLayout::usual;
            (plays ? output_places_ : input_places_) = arrangement.places;
            (plays ? negotiated.output_layout : negotiated.input_layout) =
                arrangement.layout.value_or(otherwise);
        }
    }

    /// Gives the client `captured`, and leaves its output in `played`.
    void cycle() noexcept {
        if (!captured.empty()) {
            deinterleave(captured, {captured_channels_.data(), captured_channels_.size(), negotiated.period});
        }
        silence(output_.view());
        last_cycle_ = now();
        client_->on_cycle({.time = {time_, last_cycle_},
                           .frames = negotiated.period,
                           .input = input_.view(),
                           .output = output_.view()});
        time_ += negotiated.period;
        if (!played.empty()) {
            interleave(AudioView{played_channels_.data(), played_channels_.size(), negotiated.period},
                       played);
        }
    }

    /// Returns the real time since the last cycle, or 0 before the first.
    FrameCount since_last_cycle() const noexcept {
        return time_ == SampleTime{0}
                   ? 0
                   : Duration::seconds((now() - last_cycle_).count(), std::nano::den).frames(negotiated.rate);
    }

    /// These devices do not say how much was lost, so it is judged from the time since the last cycle.
    void report_xrun() noexcept {
        if (time_ > SampleTime{0}) {
            const auto lost =
                std::max<FrameCount>(since_last_cycle() - negotiated.period - negotiated.output_latency, 0);
            client_->on_event({.kind = DeviceEvent::Kind::xrun, .frames = lost});
            time_ += lost;
            last_cycle_ = now();
        }
    }

    DeviceFormat negotiated;
    std::vector<float> captured;
    std::vector<float> played;
    std::atomic<bool> stopping = false;

private:
    static std::vector<float*> in_device_order(AudioBuffer& audio, const std::vector<std::size_t>& places) {
        std::vector<float*> channels(audio.channels());
        for (std::size_t channel = 0; channel < channels.size(); ++channel) {
            channels[channel] = audio.channel(places.empty() ? channel : places[channel]).data();
        }
        return channels;
    }

    DeviceClient* client_ = nullptr;
    /// For each of the device's channels, its index among the client's. They are empty if the orders are the
    /// same.
    std::vector<std::size_t> input_places_;
    std::vector<std::size_t> output_places_;
    std::vector<float*> captured_channels_;
    std::vector<float*> played_channels_;
    AudioBuffer input_;
    AudioBuffer output_;
    SampleTime time_;
    std::chrono::nanoseconds last_cycle_{0};
    std::thread thread_;
};

} // namespace tapline
