#include "convert/channel_mix.hpp"

#include "dsp/kernels.hpp"

#include <algorithm>
#include <numbers>
#include <optional>

namespace tapline {
namespace {

enum class Speaker : std::uint8_t { l, r, c, lfe, sl, sr, bl, br, bc };

std::vector<Speaker> speakers_of(ChannelLayout layout) {
    using enum Speaker;
    switch (layout) {
    case ChannelLayout::mono: return {c};
    case ChannelLayout::stereo: return {l, r};
    case ChannelLayout::three_zero: return {l, r, c};
    case ChannelLayout::quad: return {l, r, sl, sr};
    case ChannelLayout::five_zero: return {l, r, c, sl, sr};
    case ChannelLayout::five_one: return {l, r, c, lfe, sl, sr};
    case ChannelLayout::six_one: return {l, r, c, lfe, bc, sl, sr};
    case ChannelLayout::seven_one: return {l, r, c, lfe, bl, br, sl, sr};
    default: return {};
    }
}

/// How much of one speaker's signal another plays. A speaker that is missing hands its signal to its
/// neighbours, which hand it on in turn.
double share(Speaker from, Speaker to, const std::vector<Speaker>& present) {
    using enum Speaker;
    constexpr double half_power = std::numbers::sqrt2 / 2;
    const auto is_present = [&](Speaker speaker) { return std::ranges::count(present, speaker) > 0; };
    const auto via = [&](Speaker neighbour) { return share(neighbour, to, present); };
    if (is_present(from)) {
        return from == to ? 1 : 0;
    }
    switch (from) {
    case l:
    case r: return half_power * via(c);
    case c: return half_power * (via(l) + via(r));
    case sl: return half_power * via(l);
    case sr: return half_power * via(r);
    case bl: return is_present(bc) ? half_power * via(bc) : via(sl);
    case br: return is_present(bc) ? half_power * via(bc) : via(sr);
    case bc: return half_power * (via(bl) + via(br));
    case lfe: break;
    }
    return 0;
}

/// Where the Web Audio rules copy or average, every share that is not 0 has one size.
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

ChannelMix::ChannelMix(const Format& from, const Format& to) {
    const std::vector<Speaker> sources = speakers_of(from.speakers());
    const std::vector<Speaker> targets = speakers_of(to.speakers());
    if (sources.empty() || targets.empty() || from.channels == to.channels) {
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
