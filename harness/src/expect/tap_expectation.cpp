#include "expect/tap_expectation.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

#include <algorithm>

namespace tapline::harness {

std::vector<const PlacedName*> TapExpectation::taps() const {
    std::vector<const PlacedName*> names{&tap_, other_tap()};
    std::erase(names, nullptr);
    return names;
}

bool TapExpectation::measures(const std::string& name) const {
    return std::ranges::count(taps(), name, &PlacedName::text) > 0;
}

void TapExpectation::check_names(const Preparation& work) const {
    const ScenarioSpec& scenario = work.prepared.scenario;
    std::vector<std::string> known;
    for (const std::vector<TapSpec>* specs : {&scenario.taps, &scenario.device_taps}) {
        std::ranges::transform(*specs, std::back_inserter(known), &TapSpec::name);
    }
    for (const PlacedName* name : taps()) {
        if (std::ranges::count(known, name->text) == 0) {
            work.diagnostics.error(name->place, fmt::format("there is no tap '{}' in 'taps'; {}", name->text,
                                                            suggest(name->text, known)));
        }
    }
}

void TapExpectation::check_plan(const Preparation& work) const {
    for (const PlacedName* name : taps()) {
        const TapPlan* plan = work.prepared.find_tap(name->text);
        if (plan == nullptr) {
            work.diagnostics.error(
                name->place, fmt::format("tap '{}' records MIDI; name one that records audio", name->text));
            continue;
        }
        // The other tap may be mono, and then stands for any channel.
        if (name == &tap_ || plan->format.channels > 1) {
            window_.check_channel(work, *plan, place);
        }
        window_.check_times(work, *plan, place);
    }
    if (other_tap() != nullptr && other_tap()->text == tap() && work.prepared.find_tap(tap()) != nullptr) {
        work.diagnostics.error(place, "a tap is held against itself; name another");
    } else {
        check_taps(work);
    }
}

void TapExpectation::refuse_window(const Preparation& work) const {
    if (window_.from || window_.to) {
        work.diagnostics.error(
            place,
            "'frames' and 'continuous' are about a whole tap; give them an entry without 'from' and 'to'");
    }
}

Judgement TapExpectation::judge(const Rendered& render) const {
    for (const PlacedName* name : taps()) {
        // No comparison with a NaN is true, so most measures would overlook one.
        if (render.trace.taps.at(name->text).non_finite) {
            return judgement_of(
                Shortfall{fmt::format("tap '{}' is not finite, so it cannot be measured", name->text)},
                tap());
        }
    }
    try {
        return judgement_of(shortfall(render), tap());
    } catch (const Error& error) {
        // The length of a file or of a device's tap is not known beforehand, so the window may miss it.
        if (error.code() != ErrorCode::too_many_frames) {
            throw;
        }
        return judgement_of(Shortfall{.words = error.what(), .is_unchecked = true}, tap());
    }
}

std::optional<Shortfall>
first_shortfall_by_channel(const Clip& clip,
                           const std::function<std::optional<Shortfall>(const Clip&)>& examine) {
    for (std::size_t channel = 0; channel < clip.channels(); ++channel) {
        if (std::optional<Shortfall> shortfall = examine(clip.channel(channel))) {
            shortfall->words += clip.channels() > 1 ? fmt::format(", in channel {}", channel) : "";
            return shortfall;
        }
    }
    return std::nullopt;
}

} // namespace tapline::harness
