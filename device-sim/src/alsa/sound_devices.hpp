#pragma once

#include "alsa/card.hpp"
#include "clock/calls/hardware.hpp"

#include <string_view>

namespace tapline::programs {

/// The configuration for ALSA's library. It takes the place of the machine's and the user's.
std::string_view alsa_configuration();

/// The folder `/dev/snd` as a traced program finds it: with one card, which is simulated.
class SoundDevices final : public Hardware {
public:
    explicit SoundDevices(Card& card) : card_(card) {}
    SoundDevices(const SoundDevices&) = delete;
    SoundDevices& operator=(const SoundDevices&) = delete;
    virtual ~SoundDevices() = default;

    bool serve_opening(SystemCall& call, const Opening& opening, VirtualFiles& files) override;
    Time next_event() const override { return card_.next_event(); }
    void advance() override { card_.advance(); }
    bool is_active() const override { return card_.is_active(); }
    bool is_out_of_time() const override { return card_.is_out_of_time(); }

private:
    Card& card_;
};

} // namespace tapline::programs
