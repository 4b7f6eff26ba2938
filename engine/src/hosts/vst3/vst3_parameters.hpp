#pragma once

#include "hosts/plugin.hpp"
#include "hosts/vst3/midi/midi_map.hpp"
#include "hosts/vst3/vst3_lists.hpp"

namespace tapline::vst3 {

/// An instance's parameters. Its controller and its processor each have their own values, and the host
/// carries every change from the one to the other. Values are plain where an index names the parameter, and
/// normalised where an id does.
class Parameters {
public:
    explicit Parameters(Parts& parts);

    /// Every parameter, with the hidden ones and those that only the plugin writes.
    std::span<const v3_param_info> all() const { return all_; }
    bool has_duplicate_ids() const { return by_id_.size() < all_.size(); }
    void describe(PluginInfo& info, const MidiMap& midi) const;

    double value(std::size_t index);
    double output_value(std::size_t index) const;
    std::optional<std::string> text_of(std::size_t index, double value) const;
    std::optional<double> value_of(std::size_t index, const std::string& text) const;
    double value_at_share(std::size_t index, double share) const;

    /// The controller gets the value at once, and it is then due to the processor.
    void set(std::size_t index, double value);
    void set_by_id(v3_param_id id, double normalised);
    /// Tells the controller of a value that the processor has from elsewhere.
    void show_controller(v3_param_id id, double normalised);
    /// Moves each parameter that may be automated in the controller, and back, while another thread may be in
    /// `process`.
    void exercise() const;

    bool has_due_values();
    /// [render] Moves the values that are due to the processor into a list.
    void put_due(Changes& changes, std::int32_t frame);
    /// [render] Makes the last value of each parameter in the list due again.
    void take_back(Changes& changes);
    /// Calls `restore`, whose state replaces the values that are due unless it returns false.
    bool replace_due(const std::function<bool()>& restore);
    /// [render] Takes the changes that the processor has reported from a call in which it was `given` others.
    void take_reported(Changes& reported, Changes& given);

private:
    struct Due {
        v3_param_id id = 0;
        double from = 0;
        double to = 0;
    };

    double shown(v3_param_id id) const;
    double plain(v3_param_id id, double normalised) const;
    double normalised(v3_param_id id, double plain) const;
    void make_due(const Due& due);
    void take_edits();

    Parts& parts_;
    std::vector<v3_param_info> all_;
    std::map<v3_param_id, const v3_param_info*> by_id_;
    std::vector<const v3_param_info*> inputs_;
    std::vector<const v3_param_info*> outputs_;
    /// The last value that the processor has reported of each read-only parameter. A controller may refuse
    /// it.
    std::map<v3_param_id, double> reported_;
    std::vector<Due> due_;
    /// DPF 1.6 takes the parameter that follows its MIDI proxies for one of them, and always shows it as 0.
    /// So the host keeps that one's value, which is NaN once a state or a program may have changed it.
    v3_param_id unshown_id_ = no_id;
    double unshown_value_ = 0;
};

} // namespace tapline::vst3
