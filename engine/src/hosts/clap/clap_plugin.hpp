#pragma once

#include "hosts/clap/audio_ports.hpp"
#include "hosts/clap/notes/note_input.hpp"
#include "hosts/clap/notes/note_output.hpp"
#include "hosts/clap/performer.hpp"
#include "hosts/clap/presets/preset_tour.hpp"

namespace tapline::clap {

/// Takes an instance through CLAP's states, and answers its requests between blocks.
class ClapPlugin final : public Plugin {
public:
    /// `presets` is null if the file lists none.
    ClapPlugin(const clap_plugin_factory_t& factory, const clap_plugin_descriptor_t& listed,
               AudioPorts::Listing listing, const PresetFactory* presets);
    ClapPlugin(const ClapPlugin&) = delete;
    ClapPlugin& operator=(const ClapPlugin&) = delete;
    ~ClapPlugin() override { deactivate(); }

    /// It must be the first call.
    PluginInfo describe(const clap_plugin_descriptor_t& about);

    void set(std::size_t parameter, double value) override;
    bool arrange(const BusLayout& layout) override { return audio_ports_.arrange(layout); }
    std::vector<BusLayout> listed_layouts() override { return audio_ports_.listed_layouts(); }
    void activate(PluginPorts ports) override;
    void deactivate() noexcept override;

    double value(std::size_t parameter) override { return parameters_.value(parameter); }
    std::optional<std::string> text_of(std::size_t parameter, double value) override {
        return parameters_.text_of(parameter, value);
    }
    std::optional<double> value_of(std::size_t parameter, const std::string& text) override {
        return parameters_.value_of(parameter, text);
    }
    std::string save() override;
    void restore(const std::string& state) override;
    void exercise_state() override;
    void load_next_preset() override;
    FrameCount tail() override;

    bool serve(FrameCount rendered) noexcept override;
    std::optional<FrameCount> next_timer() const noexcept override { return plugin_.timers.next_frame(); }
    double latency() noexcept override;
    double output_value(std::size_t index) noexcept override { return parameters_.output_value(index); }
    bool is_awake() const noexcept override { return is_awake_; }
    void reset() noexcept override;
    bool process(const PluginBlock& block, const MidiSink& send) noexcept override;

private:
    std::vector<clap_note_port_info_t> note_ports(bool is_input);
    void set_offline(bool is_offline);
    /// Activates the plugin, short of starting its processing.
    void start(const PluginPorts& ports);
    /// Does all that the plugin has asked for, except a restart.
    void answer_requests() noexcept;
    bool load(std::string_view state);
    void gather_events(const PluginBlock& block) noexcept;
    /// Returns the steady time of this block.
    std::int64_t advance_steady_time(const PluginBlock& block) noexcept;

    Instance plugin_;
    Parameters parameters_;
    AudioPorts audio_ports_;
    const clap_plugin_state_t* state_calls_;
    const clap_plugin_latency_t* latency_calls_;
    const PluginTail* tail_calls_;
    const clap_plugin_timer_support_t* timer_calls_;
    const PresetFactory* preset_factory_;
    bool sends_notes_;
    /// Each of these two exists only under its `Stress`.
    std::optional<Performer> performer_;
    std::optional<PresetTour> preset_tour_;

    std::vector<clap_note_port_info_t> input_ports_;
    std::vector<NoteInput> note_inputs_;
    NoteOutput note_output_;
    EventList events_;
    SampleRate rate_;
    /// The last block, as the graph and the plugin dated it.
    SampleTime last_time_;
    std::int64_t last_steady_time_ = 0;
    std::int64_t last_frames_ = 0;
    /// CLAP forbids asking for these two while the plugin is not active, so the last answers are kept.
    double latency_ = 0;
    FrameCount tail_;
    bool is_offline_ = false;
    bool has_unusual_events_ = false;
    /// No block has come since it was activated.
    bool is_fresh_ = true;
    bool is_processing_ = false;
    bool is_awake_ = false;
};

} // namespace tapline::clap
