#include "dsp/channel_mix.hpp"

#include "core/speakers.hpp"
#include "dsp/kernels.hpp"

#include <algorithm>
#include <numbers>
#include <optional>

namespace tapline {
namespace {

/// Returns the gain with which `to` plays the signal meant for `from`. A speaker that is missing hands its
/// signal to its neighbours, which hand it on in turn.
double share(Speaker from, Speaker to, const std::vector<Speaker>& present) {
    using enum Speaker;
    constexpr double half_power = std::numbers::sqrt2 / 2;
    const auto is_present = [&](Speaker speaker) { return std::ranges::count(present, speaker) > 0; };
    const auto via = [&](Speaker neighbour) { return share(neighbour, to, present); };
    if (is_present(from)) {
        return from == to ? 1 : 0;
    }
    const auto surround = [&](Speaker other_of_its_side, Speaker front) {
        if (is_present(other_of_its_side)) {
            return via(other_of_its_side);
        }
        return half_power * via(is_present(back_centre) ? back_centre : front);
    };
    switch (from) {
    case front_left:
    case front_right: return half_power * via(front_centre);
    case front_centre: return half_power * (via(front_left) + via(front_right));
    case side_left: return surround(back_left, front_left);
    case side_right: return surround(back_right, front_right);
    case back_left: return is_present(back_centre) ? half_power * via(back_centre) : via(side_left);
    case back_right: return is_present(back_centre) ? half_power * via(back_centre) : via(side_right);
    case back_centre: return half_power * (via(back_left) + via(back_right));
    case front_left_of_centre: return via(front_left);
    case front_right_of_centre: return via(front_right);
    case top_front_left: return half_power * via(front_left);
    case top_front_right: return half_power * via(front_right);
    case top_back_left: return half_power * via(back_left);
    case top_back_right: return half_power * via(back_right);
    default: break;
    }
    return 0;
}

/// Returns the one gain of all routes where the Web Audio rules simply copy or average, and else none.
std::optional<double> flat_share(ChannelLayout from, ChannelLayout to) {
    using enum ChannelLayout;
    if (from == mono) {
        return 1;
    }
    if ((from == stereo || from == quad) && (to == mono || to == stereo)) {
        return static_cast<double>(channel_count(to)) / static_cast<double>(channel_count(from));
    }
    return std::nullopt;
}

} // namespace

bool ChannelMix::is_needed(const Format& from, const Format& to) noexcept {
    const auto states_speakers = [](const Format& format) {
        return channel_count(format.layout) == format.channels;
    };
    return from.channels != to.channels ||
           (states_speakers(from) && states_speakers(to) && from.layout != to.layout);
}

ChannelMix::ChannelMix(const Format& from, const Format& to) {
    const std::vector<Speaker> sources = speakers_of(from);
    const std::vector<Speaker> targets = speakers_of(to);
    if (sources.empty() || targets.empty() || !is_needed(from, to)) {
        for (std::size_t channel = 0; channel < std::min(from.channels, to.channels); ++channel) {
            routes_.push_back({.from = channel, .to = channel, .gain = 1});
        }
        return;
    }
    const std::optional<double> flat = flat_share(from.speakers(), to.speakers());
    for (std::size_t out = 0; out < targets.size(); ++out) {
        for (std::size_t in = 0; in < sources.size(); ++in) {
            if (const double gain = share(sources[in], targets[out], targets); gain != 0) {
                routes_.push_back({.from = in, .to = out, .gain = flat.value_or(gain)});
            }
        }
    }
}

void ChannelMix::replace(const ConstAudioView& in, const AudioView& out) const noexcept {
    silence(out);
    add(in, out);
}

void ChannelMix::add(const ConstAudioView& in, const AudioView& out) const noexcept {
    for (const Route& route : routes_) {
        dsp::kernels().add_scaled(in.channel(route.from), {.from = route.gain}, out.channel(route.to));
    }
}

} // namespace tapline
