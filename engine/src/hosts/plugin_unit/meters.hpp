#pragma once

#include "hosts/plugin.hpp"

namespace tapline {

/// The output parameters that a node's field `meters` names. They are read at fixed frames, so that their
/// values do not depend on the block size.
class Meters {
public:
    static constexpr std::int64_t period = 64;

    struct Meter {
        /// The name as the user wrote it, and the parameter's place in `PluginInfo::output_parameters`.
        std::string name;
        std::size_t index = 0;
        double value = 0;
    };

    /// Throws `unknown_parameter` or `duplicate_name`, which blame the field.
    Meters(const PluginInfo& info, const Settings& settings);

    /// [render] How long a block that starts at this frame may be.
    FrameCount most_frames(SampleTime time) const noexcept;
    static bool are_due(SampleTime time) noexcept { return time.frame() % period == 0; }
    /// [render] Writes each meter's value to one of the context's outputs, from `first_bus` on.
    void write(const RenderContext& context, std::size_t first_bus) const noexcept;

    std::vector<Meter> all;
};

} // namespace tapline
