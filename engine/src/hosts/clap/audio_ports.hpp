#pragma once

#include "hosts/clap/instance.hpp"
#include "hosts/plugin.hpp"

namespace tapline::clap {

using PortList = std::vector<clap_audio_port_info_t>;

inline constexpr std::array both_sides{Side::input, Side::output};

/// Something that each side of a plugin has.
template <typename Value>
struct Sides {
    Value inputs;
    Value outputs;

    Value& operator[](Side side) { return side == Side::input ? inputs : outputs; }
    const Value& operator[](Side side) const { return side == Side::input ? inputs : outputs; }
};

/// A set of audio ports that a plugin lists, with the id that selects it.
struct ListedPorts {
    clap_id id = CLAP_INVALID_ID;
    Sides<PortList> ports;
};

/// A plugin's audio ports, and how they stand for its unit's buses. The buses are the ports that had channels
/// in the first scan. Any other port is off, and has buffers of its own.
class AudioPorts {
public:
    /// Returns what `select_each` gives for another instance. Listing in this one could lose its default.
    using Listing = std::function<const std::vector<ListedPorts>&()>;

    AudioPorts(Instance& plugin, Listing listing);

    /// Selects each set that the plugin lists, since the list itself gives only the main ports.
    static std::vector<ListedPorts> select_each(Instance& plugin);

    // [setup] The plugin must not be active.

    void describe(PluginInfo& info) const;
    std::vector<BusLayout> listed_layouts() const;
    bool arrange(const BusLayout& layout);
    /// Gives the ports their buffers and switches them on or off. Throws `unsupported` if the plugin no
    /// longer takes the layout.
    void connect(const PluginPorts& memory);

    /// [render] Puts the buffers into a call of `process`.
    void fill(clap_process_t& block) noexcept;

private:
    /// The buffers of one side, with what they point to.
    template <typename Sample>
    struct Channels {
        std::vector<std::vector<Sample*>> of_port;
        /// Spare inputs share these frames, and so do spare outputs.
        std::vector<Sample> spare;
    };

    bool fits(const Sides<PortList>& ports, const BusLayout& layout) const;
    bool select(const BusLayout& layout);
    bool request(const BusLayout& layout);
    template <typename Sample>
    void connect_side(Side side, const PortList& ports, const std::vector<Sample*>& memory, FrameCount frames,
                      Channels<Sample>& channels);

    Instance& plugin_;
    Listing listing_;
    Sides<PortList> defaults_;
    /// The index of each bus's port.
    Sides<std::vector<std::uint32_t>> port_of_bus_;
    BusLayout layout_;
    Sides<std::vector<clap_audio_buffer_t>> buffers_;
    Sides<Channels<float>> floats_;
    Sides<Channels<double>> doubles_;
};

} // namespace tapline::clap
