#pragma once

#include "hosts/plugin.hpp"
#include "hosts/vst3/vst3_parts.hpp"

namespace tapline::vst3 {

/// An instance's buses: their layout, and their buffers for each call of `process`.
class Buses {
public:
    explicit Buses(const Parts& parts);

    void describe(PluginInfo& info) const;
    /// Asks the plugin for the layout, and returns whether its buses then have those channels.
    bool arrange(const BusLayout& layout);
    /// [setup] Switches each bus on or off. Throws `unit_failed` if the plugin no longer takes the layout.
    void activate(const PluginPorts& ports);
    /// The channels of all buses on one side.
    std::size_t channels(Side side) const;

    /// [render] Gives `data` the buffers, from this frame of the block on.
    void lend(v3_process_data& data, const PluginPorts& ports, FrameCount start) noexcept;
    /// [render] Whether the plugin has marked an output channel as silent that is not.
    bool has_false_silence(const PluginPorts& ports, FrameCount start, std::int32_t frames) const noexcept;

private:
    struct Bus {
        /// The bus as the plugin first stated it. A `BusLayout` omits those of no channels.
        v3_bus_info stated{};
        v3_speaker_arrangement stated_speakers = 0;
        BusLayout::Bus wanted;
    };

    struct Direction {
        std::int32_t id = V3_INPUT;
        std::vector<Bus> buses;
        std::vector<v3_audio_bus_buffers> buffers;
        std::vector<float*> floats;
        std::vector<double*> doubles;
    };

    bool ask();
    bool has_wanted_channels() const;

    const Parts& parts_;
    Direction inputs_{.id = V3_INPUT};
    Direction outputs_{.id = V3_OUTPUT};
    bool has_asked_ = false;
};

} // namespace tapline::vst3
