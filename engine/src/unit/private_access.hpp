#pragma once

#include "unit/unit_internals.hpp"

namespace tapline {

/// What it takes to mirror a unit in another process, and to fetch its state into the cache.
struct PrivateAccess {
    static Unit::Internals& internals(const Unit& unit) { return *unit.internals_; }

    static constexpr auto on_save = &Unit::on_save;
    static constexpr auto on_restore = &Unit::on_restore;
    static constexpr auto cue_count = &Unit::cue_count;
    static constexpr auto on_render = &Unit::on_render;
    static constexpr auto is_quiet = &Unit::is_quiet;
    static constexpr auto on_midi = &Unit::on_midi;
    static constexpr auto on_profile = &Unit::on_profile;
    static constexpr auto on_cue = &Unit::on_cue;
    static constexpr auto on_reset = &Unit::on_reset;
    static constexpr auto on_rewind = &Unit::on_rewind;

    static auto parts(Timeline& timeline) {
        return std::tie(timeline.rate_, timeline.stretches_, timeline.tempo_.tempos_,
                        timeline.tempo_.metres_);
    }
    static auto parts(Timeline::Stretch& stretch) {
        auto& [a, b, c, d, e, f] = stretch;
        return std::tie(a, b, c, d, e, f);
    }
    static auto parts(TempoMap::Tempo& tempo) {
        auto& [a, b, c] = tempo;
        return std::tie(a, b, c);
    }
    static auto parts(TempoMap::Metre& metre) {
        auto& [a, b, c] = metre;
        return std::tie(a, b, c);
    }
    static auto parts(Duration& time) { return std::tie(time.numerator_, time.denominator_, time.in_beats_); }
};

} // namespace tapline
