#include "queue/channel_order.hpp"

#include <algorithm>
#include <numeric>

namespace tapline {
namespace {

Format format_with(ChannelLayout layout) {
    return {.channels = channel_count(layout), .layout = layout};
}

/// Places the speakers in the smallest layout that has them all.
std::optional<ChannelOrder> within_a_larger_layout(const Speakers& speakers) {
    std::optional<ChannelOrder> best;
    const std::size_t layouts = channel_layout_names().size();
    for (auto index = static_cast<std::size_t>(ChannelLayout::mono); index < layouts; ++index) {
        ChannelOrder order{.speakers = speakers, .whole = format_with(static_cast<ChannelLayout>(index))};
        const Speakers all = speakers_of(order.whole);
        for (const Speaker speaker : speakers) {
            order.places.push_back(static_cast<std::size_t>(std::ranges::find(all, speaker) - all.begin()));
        }
        if (std::ranges::max(order.places) < all.size() && (!best || all.size() < best->whole.channels)) {
            best = std::move(order);
        }
    }
    return best;
}

} // namespace

ChannelOrder ChannelOrder::of(const Format& format) {
    ChannelOrder order{.speakers = speakers_of(format),
                       .whole = format,
                       .places = std::vector<std::size_t>(format.channels)};
    std::iota(order.places.begin(), order.places.end(), 0);
    return order;
}

std::optional<ChannelOrder> ChannelOrder::named(std::string_view names, std::size_t channels) {
    if (names.empty()) {
        return of({.channels = channels, .layout = ChannelLayout::discrete});
    }
    const Speakers speakers = speakers_named(names);
    const auto is_repeated = [&](Speaker speaker) { return std::ranges::count(speakers, speaker) > 1; };
    if (speakers.size() != channels || std::ranges::any_of(speakers, is_repeated)) {
        return std::nullopt;
    }
    if (const Arrangement sorted = arrange(speakers); sorted.layout) {
        return ChannelOrder{
            .speakers = speakers, .whole = format_with(*sorted.layout), .places = sorted.places};
    }
    return within_a_larger_layout(speakers);
}

ChannelLayout ChannelOrder::layout() const {
    return whole.channels == places.size() ? whole.layout : ChannelLayout::discrete;
}

OrderedMix::OrderedMix(ChannelOrder from, ChannelOrder to)
    : from_(std::move(from)), to_(std::move(to)), mix_(from_.whole, to_.whole) {}

AudioBuffer OrderedMix::of(ConstAudioView in) const {
    AudioBuffer whole(from_.whole.channels, in.frames());
    for (std::size_t channel = 0; channel < in.channels(); ++channel) {
        std::ranges::copy(in.channel(channel), whole.channel(from_.places[channel]).begin());
    }
    if (ChannelMix::is_needed(from_.whole, to_.whole)) {
        AudioBuffer mixed(to_.whole.channels, in.frames());
        mix_.add(whole.view(), mixed.view());
        whole = std::move(mixed);
    }
    AudioBuffer out(to_.places.size(), in.frames());
    for (std::size_t channel = 0; channel < out.channels(); ++channel) {
        std::ranges::copy(whole.channel(to_.places[channel]), out.channel(channel).begin());
    }
    return out;
}

} // namespace tapline
