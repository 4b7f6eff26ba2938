#include "io/channel_order.hpp"

#include <algorithm>
#include <array>
#include <numeric>

namespace tapline {
namespace {

/// -1 for a channel that is no speaker's.
int rank_in_wav(int speaker) {
    constexpr std::array order{SF_CHANNEL_MAP_LEFT,
                               SF_CHANNEL_MAP_FRONT_LEFT,
                               SF_CHANNEL_MAP_RIGHT,
                               SF_CHANNEL_MAP_FRONT_RIGHT,
                               SF_CHANNEL_MAP_CENTER,
                               SF_CHANNEL_MAP_FRONT_CENTER,
                               SF_CHANNEL_MAP_LFE,
                               SF_CHANNEL_MAP_REAR_LEFT,
                               SF_CHANNEL_MAP_REAR_RIGHT,
                               SF_CHANNEL_MAP_FRONT_LEFT_OF_CENTER,
                               SF_CHANNEL_MAP_FRONT_RIGHT_OF_CENTER,
                               SF_CHANNEL_MAP_REAR_CENTER,
                               SF_CHANNEL_MAP_SIDE_LEFT,
                               SF_CHANNEL_MAP_SIDE_RIGHT};
    const auto* found = std::ranges::find(order, speaker);
    return found == order.end() ? -1 : static_cast<int>(found - order.begin());
}

} // namespace

std::vector<std::size_t> channel_places(SNDFILE* file, std::size_t channels, bool vorbis_order) {
    switch (vorbis_order ? channels : 0) {
    case 3: return {0, 2, 1};
    case 5: return {0, 2, 1, 3, 4};
    case 6: return {0, 2, 1, 4, 5, 3};
    case 7: return {0, 2, 1, 5, 6, 4, 3};
    case 8: return {0, 2, 1, 6, 7, 4, 5, 3};
    default: break;
    }
    std::vector<int> ranks(channels, SF_CHANNEL_MAP_INVALID);
    sf_command(file, SFC_GET_CHANNEL_MAP_INFO, ranks.data(), static_cast<int>(channels * sizeof(int)));
    std::ranges::transform(ranks, ranks.begin(), rank_in_wav);
    std::vector<std::size_t> places(channels);
    std::iota(places.begin(), places.end(), 0);
    if (std::ranges::all_of(ranks,
                            [&](int rank) { return rank >= 0 && std::ranges::count(ranks, rank) == 1; })) {
        std::ranges::transform(ranks, places.begin(), [&](int rank) {
            return static_cast<std::size_t>(
                std::ranges::count_if(ranks, [&](int other) { return other < rank; }));
        });
    }
    return places;
}

} // namespace tapline
