#pragma once

#include "hosts/vst3/vst3_parts.hpp"

#include <set>
#include <span>

namespace tapline::vst3 {

/// What a plugin takes in place of MIDI's controllers and program changes, which VST3 does not have.
class MidiMap {
public:
    /// One channel of one cable. An id is `no_id` where the plugin maps nothing.
    struct Lane {
        std::array<v3_param_id, bend_controller + 1> controllers{};
        /// The note expression for each `PhysicalMapping::Movement`.
        std::array<std::uint32_t, PhysicalMapping::movements> expressions{no_id, no_id, no_id};
        v3_param_id program = no_id;
        std::int32_t last_program = 0;
    };

    static constexpr std::size_t channels = 16;

    MidiMap(const Parts& parts, std::span<const v3_param_info> parameters);

    /// The channels of the first cable, then those of the second, and so on.
    std::span<const Lane> lanes() const { return lanes_; }
    /// Whether a parameter only stands for a controller, and is no knob that a controller also turns.
    bool is_proxy(v3_param_id id) const { return mapped_.contains(id) && !knobs_.contains(id); }

private:
    void read_controllers(const Parts& parts);
    void read_expressions(const Parts& parts);
    void read_programs(const Parts& parts, std::span<const v3_param_info> parameters);

    std::vector<Lane> lanes_;
    std::set<v3_param_id> mapped_;
    std::set<v3_param_id> knobs_;
};

} // namespace tapline::vst3
