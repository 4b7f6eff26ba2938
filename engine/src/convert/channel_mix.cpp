#include "convert/channel_mix.hpp"

#include "dsp/kernels.hpp"

#include <algorithm>
#include <numbers>

namespace tapline {
namespace {

constexpr std::size_t mono = 1;
constexpr std::size_t stereo = 2;   // L R
constexpr std::size_t quad = 4;     // L R SL SR
constexpr std::size_t five_one = 6; // L R C LFE SL SR
constexpr double half_power = std::numbers::sqrt2 / 2;

std::vector<ChannelMix::Route> routes_between(std::size_t from, std::size_t to) {
    const auto is = [&](std::size_t a, std::size_t b) { return from == a && to == b; };
    if (is(mono, stereo) || is(mono, quad)) {
        return {{0, 0}, {0, 1}};
    }
    if (is(mono, five_one)) {
        return {{0, 2}};
    }
    if (is(quad, five_one)) {
        return {{0, 0}, {1, 1}, {2, 4}, {3, 5}};
    }
    if (is(stereo, mono)) {
        return {{0, 0, 0.5}, {1, 0, 0.5}};
    }
    if (is(quad, mono)) {
        return {{0, 0, 0.25}, {1, 0, 0.25}, {2, 0, 0.25}, {3, 0, 0.25}};
    }
    if (is(five_one, mono)) {
        return {{0, 0, half_power}, {1, 0, half_power}, {2, 0}, {4, 0, 0.5}, {5, 0, 0.5}};
    }
    if (is(quad, stereo)) {
        return {{0, 0, 0.5}, {2, 0, 0.5}, {1, 1, 0.5}, {3, 1, 0.5}};
    }
    if (is(five_one, stereo)) {
        return {{0, 0}, {2, 0, half_power}, {4, 0, half_power},
                {1, 1}, {2, 1, half_power}, {5, 1, half_power}};
    }
    if (is(five_one, quad)) {
        return {{0, 0}, {2, 0, half_power}, {1, 1}, {2, 1, half_power}, {4, 2}, {5, 3}};
    }
    std::vector<ChannelMix::Route> routes;
    routes.reserve(std::min(from, to));
    for (std::size_t channel = 0; channel < std::min(from, to); ++channel) {
        routes.push_back({channel, channel});
    }
    return routes;
}

} // namespace

ChannelMix::ChannelMix(std::size_t from, std::size_t to) : routes_(routes_between(from, to)) {}

void ChannelMix::replace(ConstAudioView in, AudioView out) const noexcept {
    silence(out);
    add(in, out);
}

void ChannelMix::add(ConstAudioView in, AudioView out) const noexcept {
    for (const Route& route : routes_) {
        dsp::kernels().add_scaled(in.channel(route.from), {.from = route.gain}, out.channel(route.to));
    }
}

} // namespace tapline
