// The speakers, and the layouts that they make up.

#include "core/speakers.hpp"

#include <algorithm>
#include <array>
#include <numeric>

namespace tapline {
namespace {

/// These are in the order of `Speaker`.
constexpr std::array<std::string_view, 19> speaker_names{"L",   "R",   "C",   "LFE", "BL", "BR",  "LC",
                                                         "RC",  "BC",  "SL",  "SR",  "TC", "TFL", "TFC",
                                                         "TFR", "TBL", "TBC", "TBR", "?"};

struct NamedLayout {
    std::string_view name;
    std::string_view speakers;
    std::size_t channels =
        speakers.empty() ? 0 : 1 + static_cast<std::size_t>(std::ranges::count(speakers, ' '));
};

/// These are in the order of `ChannelLayout`.
constexpr std::array<NamedLayout, 30> named_layouts{{{"usual", ""},
                                                     {"discrete", ""},
                                                     {"mono", "C"},
                                                     {"stereo", "L R"},
                                                     {"3.0", "L R C"},
                                                     {"quad", "L R SL SR"},
                                                     {"5.0", "L R C SL SR"},
                                                     {"5.1", "L R C LFE SL SR"},
                                                     {"6.1", "L R C LFE BC SL SR"},
                                                     {"7.1", "L R C LFE BL BR SL SR"},
                                                     {"2.1", "L R LFE"},
                                                     {"3.0(back)", "L R BC"},
                                                     {"3.1", "L R C LFE"},
                                                     {"4.0", "L R C BC"},
                                                     {"4.1", "L R C LFE BC"},
                                                     {"quad.1", "L R LFE SL SR"},
                                                     {"6.0", "L R C BC SL SR"},
                                                     {"6.0(front)", "L R LC RC SL SR"},
                                                     {"hexagonal", "L R C BL BR BC"},
                                                     {"6.1(back)", "L R C LFE BL BR BC"},
                                                     {"6.1(front)", "L R LFE LC RC SL SR"},
                                                     {"7.0", "L R C BL BR SL SR"},
                                                     {"7.0(front)", "L R C LC RC SL SR"},
                                                     {"7.1(wide)", "L R C LFE BL BR LC RC"},
                                                     {"7.1(wide-side)", "L R C LFE LC RC SL SR"},
                                                     {"octagonal", "L R C BL BR BC SL SR"},
                                                     {"5.1.2", "L R C LFE SL SR TFL TFR"},
                                                     {"5.1.4", "L R C LFE SL SR TFL TFR TBL TBR"},
                                                     {"7.1.2", "L R C LFE BL BR SL SR TFL TFR"},
                                                     {"7.1.4", "L R C LFE BL BR SL SR TFL TFR TBL TBR"}}};

/// Where there is one pair of surround speakers, some call it the back pair and some the side pair.
Speakers with_surrounds_at_the_sides(Speakers speakers) {
    if (std::ranges::count(speakers, Speaker::side_left) == 0) {
        std::ranges::replace(speakers, Speaker::back_left, Speaker::side_left);
        std::ranges::replace(speakers, Speaker::back_right, Speaker::side_right);
    }
    return speakers;
}

std::optional<ChannelLayout> layout_with(const Speakers& speakers) {
    const Speakers wanted = with_surrounds_at_the_sides(speakers);
    for (std::size_t index = 0; index < named_layouts.size() && !wanted.empty(); ++index) {
        if (with_surrounds_at_the_sides(speakers_named(named_layouts[index].speakers)) == wanted) {
            return static_cast<ChannelLayout>(index);
        }
    }
    return std::nullopt;
}

} // namespace

std::vector<std::string> channel_layout_names() {
    std::vector<std::string> names;
    names.reserve(named_layouts.size());
    for (const NamedLayout& layout : named_layouts) {
        names.emplace_back(layout.name);
    }
    return names;
}

std::size_t channel_count(ChannelLayout layout) noexcept {
    const auto index = static_cast<std::size_t>(layout);
    return index < named_layouts.size() ? named_layouts[index].channels : 0;
}

Speakers speakers_named(std::string_view names) {
    Speakers speakers;
    while (!names.empty()) {
        const std::string_view name = names.substr(0, names.find(' '));
        const auto* found = std::find(speaker_names.begin(), speaker_names.end() - 1, name);
        speakers.push_back(static_cast<Speaker>(found - speaker_names.begin()));
        names.remove_prefix(std::min(names.size(), name.size() + 1));
    }
    return speakers;
}

std::string names_of(std::span<const Speaker> speakers) {
    std::string names;
    for (const Speaker speaker : speakers) {
        names.append(names.empty() ? "" : " ").append(speaker_names[static_cast<std::size_t>(speaker)]);
    }
    return names;
}

Speakers speakers_of(const Format& format) {
    return speakers_named(named_layouts[static_cast<std::size_t>(format.speakers())].speakers);
}

Speakers speakers_in_mask(std::uint64_t mask, std::size_t channels) {
    Speakers speakers;
    for (unsigned bit = 0; bit < static_cast<unsigned>(Speaker::unknown); ++bit) {
        if (((mask >> bit) & 1U) != 0) {
            speakers.push_back(static_cast<Speaker>(bit));
        }
    }
    speakers.resize(speakers.empty() ? 0 : channels, Speaker::unknown);
    return speakers;
}

Arrangement arrange(std::span<const Speaker> speakers) {
    Arrangement arrangement{.places = std::vector<std::size_t>(speakers.size())};
    std::iota(arrangement.places.begin(), arrangement.places.end(), 0);
    Speakers sorted(speakers.begin(), speakers.end());
    std::ranges::sort(sorted);
    if (std::ranges::adjacent_find(sorted) == sorted.end() &&
        std::ranges::count(sorted, Speaker::unknown) == 0) {
        std::ranges::transform(speakers, arrangement.places.begin(), [&](Speaker speaker) {
            return static_cast<std::size_t>(std::ranges::find(sorted, speaker) - sorted.begin());
        });
        arrangement.layout = layout_with(sorted);
    }
    return arrangement;
}

} // namespace tapline
