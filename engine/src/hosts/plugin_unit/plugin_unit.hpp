#pragma once

#include "hosts/plugin_unit/active_plugin.hpp"
#include "hosts/plugin_unit/block_buffer.hpp"
#include "hosts/plugin_unit/layouts.hpp"
#include "hosts/plugin_unit/meters.hpp"
#include "hosts/plugin_unit/parameter_sender.hpp"
#include "hosts/plugin_unit/plugin_source.hpp"
#include "hosts/values/parameter_text.hpp"

namespace tapline {

/// A plugin of any format, as a unit. Its [setup] calls are in plugin_unit.cpp, and its [render] calls in
/// plugin_unit_render.cpp.
class PluginUnit final : public Unit, public HostedPlugin {
public:
    PluginUnit(const PluginFormat& format, std::unique_ptr<PluginSource> source, Meters meters,
               const Settings& settings);

    double latency() const override { return latencies.latest(); }
    FrameCount tail() const override;
    Extent extent() const override;
    std::size_t own_midi_bytes() const override { return 65'536; }

    const PluginFacts& facts() const override { return facts_; }
    double convert(ParameterId id, const std::string& written) override {
        return text_for(id).convert(written);
    }
    std::string doubt(ParameterId id, const std::string& written) override {
        return text_for(id).doubt(written);
    }
    std::optional<std::string> text_of(ParameterId id, double value) override;
    std::optional<double> value_of(ParameterId id, const std::string& text) override;
    std::vector<double> reported_values() override;
    std::vector<BusLayout> supported_layouts() override;
    SampleTime awake_until() override { return awake_until_; }

private:
    /// What the latency, the tail and the layout were found for.
    struct Circumstances {
        SampleRate rate;
        std::vector<double> values;
        LayoutWish wish;

        friend bool operator==(const Circumstances&, const Circumstances&) = default;
    };

    void add_parameters();
    void add_presets();
    void take_settings(const PluginFormat& format, const Settings& settings);
    std::size_t index_of(ParameterId id) const;
    ParameterText text_for(ParameterId id);
    std::vector<double> initial_values() const;
    void probe(const Circumstances& circumstances);

    void on_configure(BusFormats& formats) override;
    void on_prepare(const RenderSetup& setup) override;
    void on_release() noexcept override;
    std::string on_save() const override { return plugin_->save(); }
    void on_restore(const std::string& data) override;

    void on_rewind() noexcept override;
    void on_reset() noexcept override;
    void on_midi(const MidiEvent& event) noexcept override;
    RenderStatus on_render(const RenderContext& context) noexcept override;

    bool gather_changes(SampleTime time) noexcept;
    bool render_part(ActivePlugin& active, const RenderContext& context) noexcept;
    bool process(ActivePlugin& active, const PluginBlock& block, const RenderContext& audio) noexcept;
    void pass_on_midi(MidiBuffer& sent, const RenderContext& context) noexcept;
    void follow_latency(SampleTime at) noexcept;
    void read_meters(SampleTime at) noexcept;
    void pass_on_messages(SampleTime at) noexcept;
    /// How many frames later than the plugin makes it its output is played.
    FrameCount added_latency() const noexcept {
        return stress_ == Stress::events_in_blocks ? stressed_block_frames : 0;
    }

    std::unique_ptr<PluginSource> source_;
    std::unique_ptr<Plugin> plugin_;
    PluginFacts facts_;
    Stress stress_;
    bool has_empty_blocks_;
    bool is_offline_;
    BusLayout stated_channels_;
    Meters meters_;
    ParameterSender sender_;

    std::optional<Circumstances> probed_;
    BusLayout layout_;
    FrameCount tail_;

    /// These two exist while the unit is allocated, the second only under `Stress::events_in_blocks`.
    std::unique_ptr<ActivePlugin> active_;
    std::unique_ptr<BlockBuffer> whole_block_;
    MidiBuffer midi_;
    /// The frame at which the output of the plugin's last block begins to play.
    SampleTime played_from_;
    /// The frames rendered since a reset, and whether an event has come in them.
    FrameCount warmed_up_;
    bool has_had_events_ = false;
    SampleTime awake_until_;
};

/// The frames for which a second instance runs before it is asked for its latency.
inline constexpr FrameCount plugin_warm_up_frames = 1024;

} // namespace tapline
