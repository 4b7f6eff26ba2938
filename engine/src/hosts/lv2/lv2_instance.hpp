#pragma once

#include "hosts/lv2/lv2_paths.hpp"
#include "hosts/lv2/lv2_sequence.hpp"
#include "hosts/lv2/lv2_type.hpp"
#include "hosts/lv2/lv2_worker.hpp"
#include "hosts/plugin_threads.hpp"

#include <lv2/log/log.h>
#include <lv2/options/options.h>

namespace tapline {

/// The values that the host keeps for a plugin. They outlive its instances.
struct Lv2Values {
    struct Property {
        /// As it was last set or reported, or NaN if it is unknown.
        double value = 0;
        /// The host has set it, and so must give it to every later instance.
        bool is_set = false;
        /// It is to be sent with the next block that has frames.
        bool is_waiting = false;
        bool is_reported = false;
    };

    /// Starts with the values of a new instance.
    explicit Lv2Values(const Lv2Type& type);

    void set(const Lv2Type& type, std::size_t parameter, double value) noexcept;
    /// Takes the numbers that a state holds under the keys of properties. That is where most plugins store
    /// them, so it shows even the changes that they do not report.
    void take_numbers(const Lv2Type& type, const Lv2State& state);
    /// Takes a value that the plugin reports, unless a newer one is waiting.
    void take_report(const Lv2Type& type, LV2_URID key, double value) noexcept;

    /// One for each port.
    std::vector<float> controls;
    std::vector<Property> properties;
};

/// What an instance is made for, and cannot change.
struct Lv2Setup {
    SampleRate rate;
    FrameCount max_frames = 512;
    std::size_t midi_bytes = 0;
    std::size_t most_changes = 0;

    friend bool operator==(const Lv2Setup&, const Lv2Setup&) = default;
};

/// One instance of a plugin, with the features that it is offered and the buffers of all but its audio ports.
class Lv2Instance {
public:
    /// If `messages` is null, what the plugin logs is dropped.
    Lv2Instance(Lv2Type& type, Lv2Values& values, const Lv2Setup& setup, PluginMessages* messages);
    Lv2Instance(const Lv2Instance&) = delete;
    Lv2Instance& operator=(const Lv2Instance&) = delete;
    ~Lv2Instance();

    /// JUCE's wrapper departs from LV2 in ways that a plugin's author cannot mend.
    bool is_juce() const { return is_juce_; }

    bool has_state() const { return state_interface_ != nullptr; }
    /// These two leave out the control ports.
    Lv2State save();
    void restore(const Lv2State& state);
    /// Saves, and restores if the plugin allows that, while another thread may be in `run`.
    void exercise_state();

    void activate(const PluginPorts& ports, const BusLayout& layout);
    void deactivate() noexcept;
    /// Deactivates and activates it.
    void restart() noexcept;
    void run(const PluginBlock& block, const Plugin::MidiSink& send) noexcept;

    /// A plugin reads and sends patch messages only while it runs. This runs an inactive one on silence
    /// until it has the waiting values and `texts`, and its worker rests. It may also ask for all values.
    void settle(std::span<const Lv2Text> texts, bool asks);

private:
    struct AtomPort {
        std::uint32_t index = 0;
        /// Its place among the MIDI ports of its side.
        std::optional<std::size_t> cable;
        Lv2Sequence events;
    };

    static int print(void* handle, LV2_URID type, const char* format, ...);
    static int print_list(void* handle, LV2_URID type, const char* format, va_list arguments);

    void instantiate();
    void connect_own_ports();
    /// Returns the buffers, which must last until it is deactivated.
    std::vector<std::vector<float>> activate_on_silence();
    void connect(std::uint32_t port, void* memory) noexcept;
    void give(const Lv2State& state);
    Lv2State take_state();
    void write_input(AtomPort& port, const PluginBlock& block) noexcept;
    void write_waiting(Lv2Sequence& events) noexcept;
    void read_outputs(FrameCount frames, const Plugin::MidiSink& send) noexcept;
    void complain(bool& has_complained, std::string_view violation) noexcept;

    static constexpr std::int32_t least_frames = 0;
    static constexpr std::int32_t sequence_bytes = 65'536;

    Lv2Type& type_;
    Lv2Values& values_;
    Lv2Setup setup_;
    PluginMessages* messages_;

    std::vector<std::vector<float>> voltages_;
    std::vector<AtomPort> atom_inputs_;
    std::vector<AtomPort> atom_outputs_;
    float freewheeling_ = 1;
    /// What `settle` wants the next block to send.
    std::span<const Lv2Text> waiting_texts_;
    bool is_asking_ = false;

    Lv2Worker worker_;
    Lv2Paths paths_{type_.urids};
    LV2_Log_Log log_{this, print, print_list};
    LV2_URID trace_ = type_.urids(LV2_LOG__Trace);
    float rate_ = static_cast<float>(setup_.rate.hz());
    std::int32_t most_frames_ = static_cast<std::int32_t>(setup_.max_frames.count());
    std::vector<LV2_Options_Option> options_;
    std::vector<LV2_Feature> offered_;
    std::vector<const LV2_Feature*> features_;
    /// A restore is to get a schedule of its own, and some plugins complain if it is the one for `run`.
    LV2_Worker_Schedule restore_schedule_ = worker_.schedule;
    LV2_Feature restore_worker_{LV2_WORKER__schedule, &restore_schedule_};
    std::vector<const LV2_Feature*> restore_features_;

    std::unique_ptr<LilvInstance, void (*)(LilvInstance*)> instance_{nullptr, lilv().lilv_instance_free};
    const LV2_State_Interface* state_interface_ = nullptr;
    bool is_juce_ = false;
    bool is_active_ = false;
    bool was_activated_ = false;
    bool has_overrun_ = false;
    bool has_misplaced_midi_ = false;
    /// Each restore may queue slow work, so `exercise_state` makes only one for each block.
    std::atomic<bool> may_restore_ = true;
    PluginThreads threads_;
};

/// Restores a state to an inactive instance, and finds out what its properties then are. This runs the
/// instance, which is of no further use for rendering. `values` are the instance's own.
void inquire_after(const Lv2State& state, Lv2Instance& instance, Lv2Values& values, const Lv2Type& type);

} // namespace tapline
