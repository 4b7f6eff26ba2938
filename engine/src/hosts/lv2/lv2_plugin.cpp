#ifdef TAPLINE_HAS_LILV

#include "hosts/lv2/lv2_instance.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace tapline {
namespace {

/// LV2 fixes the rate and the block size at instantiation. So the instance is made in `activate`, and made
/// anew if they change.
///
/// A plugin takes and reports its properties only while it runs, and a block that the scenario does not ask
/// for would change the sound. So whatever needs such a block is done to a copy.
class Lv2Plugin final : public Plugin {
public:
    explicit Lv2Plugin(Lv2Type& type) : type_(type), values_(type), texts_(type.texts) {}

    void set(std::size_t parameter, double value) override { values_.set(type_, parameter, value); }

    double value(std::size_t parameter) override {
        if (parameter < type_.parameter_ports.size()) {
            return as_written(values_.controls[type_.parameter_ports[parameter]]);
        }
        read_own_state();
        const std::size_t index = parameter - type_.parameter_ports.size();
        return type_.parameter_value(index, values_.properties[index].value);
    }

    std::optional<double> value_at_share(std::size_t parameter, double share) override {
        const PluginParameter& range = type_.info.parameters[parameter];
        const double ratio = range.maximum / range.minimum;
        if (!type_.is_logarithmic[parameter] || !std::isfinite(ratio) || ratio <= 0) {
            return {};
        }
        return share >= 1 ? range.maximum : range.minimum * std::pow(ratio, share);
    }

    double latency() noexcept override {
        return type_.latency_port ? values_.controls[*type_.latency_port] : 0;
    }

    double output_value(std::size_t index) noexcept override {
        if (index < type_.meter_ports.size()) {
            return values_.controls[type_.meter_ports[index]];
        }
        const double value =
            values_.properties[type_.readable_properties[index - type_.meter_ports.size()]].value;
        return std::isnan(value) ? 0 : value;
    }

    void load_preset(std::size_t index) override { load(type_.presets[index]); }
    void restore(const std::string& state) override { load(state_from_turtle(state, type_)); }
    std::string save() override { return turtle_of(present_state(), values_.controls, type_); }

    void restore_damaged(const Damage& damage) override {
        for (const Lv2State& state : damaged_states(present_state(), damage, type_.ids)) {
            give(state);
        }
        for (Lv2Values::Property& property : values_.properties) {
            property.value = property.is_set ? property.value : unknown;
            property.is_waiting = property.is_set;
        }
    }

    void exercise_state() override {
        if (instance_) {
            instance_->exercise_state();
        }
    }

    bool arrange(const BusLayout& layout) override {
        const bool fits = has_same_channels(layout, layout_);
        layout_ = fits ? layout : layout_;
        return fits;
    }

    void activate(PluginPorts ports) override {
        ports_ = std::move(ports);
        const Lv2Setup wanted{ports_.rate, ports_.max_frames, ports_.midi_bytes, ports_.most_changes};
        if (std::exchange(setup_, wanted) != wanted || !instance_ || is_stuck()) {
            renew();
        }
        instance_->activate(ports_, layout_);
    }

    void deactivate() noexcept override {
        if (instance_) {
            instance_->deactivate();
        }
    }

    void reset() noexcept override {
        if (is_stuck()) {
            try {
                deactivate();
                activate(ports_);
            } catch (const std::exception& error) {
                messages.add(Severity::error, error.what());
                instance_.reset();
            }
        } else if (instance_) {
            instance_->restart();
        }
    }

    bool process(const PluginBlock& block, const MidiSink& send) noexcept override {
        if (!instance_) {
            return false;
        }
        has_run_ = may_have_changed_ = true;
        instance_->run(block, send);
        return true;
    }

private:
    static constexpr double unknown = std::numeric_limits<double>::quiet_NaN();

    /// JUCE does nothing when it is activated, so only a new instance is rid of the old sound.
    bool is_stuck() const { return instance_ && instance_->is_juce() && has_run_; }

    /// Makes an instance in the plugin's present state, for which all that the host has set is waiting.
    std::unique_ptr<Lv2Instance> make_copy(Lv2Values& values, PluginMessages* log) {
        auto copy = std::make_unique<Lv2Instance>(type_, values, setup_, log);
        for (const Lv2State& state : instance_ ? std::vector{instance_->save()} : states_) {
            copy->restore(state);
        }
        for (Lv2Values::Property& property : values.properties) {
            property.is_waiting = property.is_set;
        }
        return copy;
    }

    void renew() {
        if (instance_) {
            read_own_state();
            states_ = {instance_->save()};
            instance_.reset();
        }
        std::unique_ptr<Lv2Instance> fresh = make_copy(values_, &messages);
        if (!type_.texts.empty()) {
            give_texts(*fresh);
        }
        instance_ = std::move(fresh);
        has_run_ = false;
    }

    /// A plugin loads a file through its worker. That must be over before the first block, whose size would
    /// otherwise show in the sound.
    void give_texts(Lv2Instance& instance) const {
        const Lv2State before = instance.save();
        instance.settle(texts_, false);
        const Lv2State after = instance.save();
        // Only a plugin as it comes is sure not to hold the file already, in some form of its own.
        const bool should_differ = states_.empty() && instance.has_state();
        for (const auto& [key, value, field] : texts_) {
            const auto holds_it = [&bytes = value.bytes](const auto& entry) {
                return is_same_text(entry.second.bytes, bytes);
            };
            const bool is_as_before =
                before.stored.contains(key) && after.stored.contains(key)
                    ? before.stored.at(key) == after.stored.at(key)
                    : should_differ && value.type == type_.ids.atom.Path && before.stored == after.stored;
            if (is_as_before && std::ranges::none_of(after.stored, holds_it)) {
                throw Error(ErrorCode::invalid_value,
                            "the plugin has not taken this value, since its state is as before; give one "
                            "that it can read, or use a 'state'",
                            field);
            }
        }
    }

    static bool is_same_text(const std::string& one, const std::string& other) {
        const std::filesystem::path first = one.substr(0, one.find('\0'));
        const std::filesystem::path second = other.substr(0, other.find('\0'));
        std::error_code no_files;
        return first.native() == second.native() || std::filesystem::equivalent(first, second, no_files);
    }

    Lv2State present_state() {
        const bool is_waiting = std::ranges::any_of(values_.properties, &Lv2Values::Property::is_waiting);
        if (instance_ && !is_waiting) {
            return instance_->save();
        }
        read_own_state();
        Lv2Values values = values_;
        const std::unique_ptr<Lv2Instance> copy = make_copy(values, nullptr);
        if (is_waiting || !texts_.empty()) {
            copy->settle(texts_, false);
        }
        return copy->save();
    }

    void read_own_state() {
        if (std::exchange(may_have_changed_, false) && instance_ && type_.writable_count > 0) {
            values_.take_numbers(type_, instance_->save());
        }
    }

    void load(const Lv2State& state) {
        for (const auto& [parameter, value] : state.controls) {
            set(parameter, value);
        }
        if (!type_.properties.empty() && !state.stored.empty()) {
            read_own_state();
            Lv2Values found = values_;
            const std::unique_ptr<Lv2Instance> copy = make_copy(found, nullptr);
            copy->settle({}, false);
            inquire_after(state, *copy, found, type_);
            // A set that the state leaves alone stays in force.
            for (std::size_t index = 0; index < found.properties.size(); ++index) {
                if (const double value = found.properties[index].value;
                    type_.parameter_value(index, value) !=
                    type_.parameter_value(index, values_.properties[index].value)) {
                    values_.properties[index] = {.value = value};
                }
            }
        }
        give(state);
    }

    void give(const Lv2State& state) {
        may_have_changed_ = false;
        if (instance_) {
            instance_->restore(state);
            texts_ = {};
        } else {
            states_.push_back(state);
        }
    }

    Lv2Type& type_;
    Lv2Values values_;
    /// The node's strings and paths, which each new instance gets, until a state replaces them.
    std::span<const Lv2Text> texts_;
    /// The states that lead to the present one, while there is no instance.
    std::vector<Lv2State> states_;
    BusLayout layout_ = type_.info.default_layout();
    PluginPorts ports_;
    Lv2Setup setup_;

    std::unique_ptr<Lv2Instance> instance_;
    bool has_run_ = false;
    /// Whether the instance has run since its state was last read or replaced.
    bool may_have_changed_ = false;
};

} // namespace

std::unique_ptr<Plugin> Lv2Type::instantiate() {
    return std::make_unique<Lv2Plugin>(*this);
}

} // namespace tapline

#endif
