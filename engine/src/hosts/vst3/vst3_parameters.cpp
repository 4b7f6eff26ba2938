#ifdef TAPLINE_HAS_DPF

#include "hosts/vst3/vst3_parameters.hpp"

#include "hosts/vst3/vst3_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

namespace tapline::vst3 {
namespace {

bool has_flag(const v3_param_info& parameter, std::uint32_t flag) {
    return (static_cast<std::uint32_t>(parameter.flags) & flag) != 0;
}

/// Normalising a value and converting it back leaves noise in the further digits.
double to_six_digits(double value) {
    const std::string text = fmt::format("{:.6g}", value);
    std::from_chars(text.data(), text.data() + text.size(), value);
    return value;
}

} // namespace

Parameters::Parameters(Parts& parts) : parts_(parts) {
    const Held<Controller>& controller = parts.controller;
    for (std::int32_t index = 0; controller && index < controller.call(&Controller::get_parameter_count);
         ++index) {
        if (v3_param_info info{}; controller.call(&Controller::get_parameter_info, index, &info) == V3_OK) {
            all_.push_back(info);
        }
    }
    for (const v3_param_info& parameter : all_) {
        by_id_.emplace(parameter.param_id, &parameter);
        if (has_flag(parameter, V3_PARAM_IS_HIDDEN)) {
            continue;
        }
        if (has_flag(parameter, V3_PARAM_READ_ONLY)) {
            outputs_.push_back(&parameter);
        } else {
            inputs_.push_back(&parameter);
        }
    }
    constexpr std::size_t proxies = MidiMap::channels * (bend_controller + 1);
    if (parts.wrapper == Wrapper::dpf && !inputs_.empty() && inputs_.front()->param_id >= proxies) {
        unshown_id_ = inputs_.front()->param_id;
        unshown_value_ = inputs_.front()->default_normalised_value;
    }
}

void Parameters::describe(PluginInfo& info, const MidiMap& midi) const {
    const auto described = [&](const v3_param_info* parameter) -> PluginParameter {
        const v3_param_id id = parameter->param_id;
        return {.name = to_utf8(parameter->title),
                .alias = fmt::to_string(id),
                .help = fmt::format("Id {}", id),
                .unit = to_utf8(parameter->units),
                .minimum = to_six_digits(plain(id, 0)),
                .maximum = to_six_digits(plain(id, 1)),
                .fallback = to_six_digits(plain(id, parameter->default_normalised_value)),
                .stepped = parameter->step_count > 0,
                .traits = {.is_midi_proxy = midi.is_proxy(id),
                           .is_automatable = has_flag(*parameter, V3_PARAM_CAN_AUTOMATE),
                           .is_program = has_flag(*parameter, V3_PARAM_PROGRAM_CHANGE),
                           .is_bypass = has_flag(*parameter, V3_PARAM_IS_BYPASS),
                           .steps = static_cast<std::uint32_t>(std::max(parameter->step_count, 0))}};
    };
    info.allows_parameter_calls = !inputs_.empty();
    std::ranges::transform(inputs_, std::back_inserter(info.parameters), described);
    std::ranges::transform(outputs_, std::back_inserter(info.output_parameters), described);
}

/// A controller that is one with its processor may show nothing new before the next block.
double Parameters::value(std::size_t index) {
    const Parts::MainThread main_thread(parts_);
    take_edits();
    const v3_param_id id = inputs_[index]->param_id;
    const auto due = std::ranges::find(due_, id, &Due::id);
    const double share = due == due_.end() ? shown(id) : due->to;
    return std::isnan(share) ? share : to_six_digits(plain(id, share));
}

double Parameters::output_value(std::size_t index) const {
    const Parts::MainThread main_thread(parts_);
    const v3_param_id id = outputs_[index]->param_id;
    const auto reported = reported_.find(id);
    return plain(id, reported == reported_.end() ? shown(id) : reported->second);
}

std::optional<std::string> Parameters::text_of(std::size_t index, double value) const {
    const Parts::MainThread main_thread(parts_);
    const v3_param_id id = inputs_[index]->param_id;
    v3_str_128 text{};
    if (parts_.controller.call(&Controller::get_parameter_string_for_value, id, normalised(id, value),
                               text) != V3_OK) {
        return {};
    }
    return to_utf8(text);
}

std::optional<double> Parameters::value_of(std::size_t index, const std::string& text) const {
    const Parts::MainThread main_thread(parts_);
    const v3_param_id id = inputs_[index]->param_id;
    double share = 0;
    if (parts_.controller.call(&Controller::get_parameter_value_for_string, id, to_utf16(text).data(),
                               &share) != V3_OK) {
        return {};
    }
    return plain(id, share);
}

double Parameters::value_at_share(std::size_t index, double share) const {
    const Parts::MainThread main_thread(parts_);
    return plain(inputs_[index]->param_id, share);
}

void Parameters::set(std::size_t index, double value) {
    const Parts::MainThread main_thread(parts_);
    const v3_param_id id = inputs_[index]->param_id;
    set_by_id(id, normalised(id, value));
}

/// Some plugins load a program in their controller alone, so the values that one changes are due too.
void Parameters::set_by_id(v3_param_id id, double normalised) {
    const Parts::MainThread main_thread(parts_);
    take_edits();
    std::vector<Due> others;
    if (has_flag(*by_id_.at(id), V3_PARAM_PROGRAM_CHANGE)) {
        for (const v3_param_info* other : inputs_) {
            others.push_back({other->param_id, shown(other->param_id)});
        }
        unshown_value_ = NAN;
    }
    make_due({id, shown(id), normalised});
    parts_.controller.call(&Controller::set_parameter_normalised, id, normalised);
    for (Due& other : others) {
        other.to = shown(other.id);
        if (other.id != id && other.to != other.from && !std::isnan(other.to)) {
            make_due(other);
        }
    }
    take_edits();
}

void Parameters::show_controller(v3_param_id id, double normalised) {
    if (const auto known = by_id_.find(id); known != by_id_.end()) {
        const Parts::MainThread main_thread(parts_);
        parts_.controller.call(&Controller::set_parameter_normalised, id, normalised);
        unshown_value_ = id == unshown_id_ ? normalised : unshown_value_;
        if (has_flag(*known->second, V3_PARAM_READ_ONLY)) {
            reported_[id] = normalised;
        }
    }
}

void Parameters::exercise() const {
    parts_.give_way();
    const Parts::MainThread main_thread(parts_);
    for (const v3_param_info* parameter : inputs_) {
        if (!has_flag(*parameter, V3_PARAM_CAN_AUTOMATE) ||
            has_flag(*parameter, V3_PARAM_IS_BYPASS | V3_PARAM_PROGRAM_CHANGE)) {
            continue;
        }
        const v3_param_id id = parameter->param_id;
        const double present = parts_.controller.call(&Controller::get_parameter_normalised, id);
        for (const double value : {present < 0.5 ? 0.75 : 0.25, present}) {
            parts_.controller.call(&Controller::set_parameter_normalised, id, value);
        }
    }
}

bool Parameters::has_due_values() {
    take_edits();
    return !due_.empty();
}

void Parameters::put_due(Changes& changes, std::int32_t frame) {
    take_edits();
    for (const auto& [id, from, to] : due_) {
        changes.jump(id, frame, std::isnan(from) ? to : from, to);
    }
    due_.clear();
}

void Parameters::take_back(Changes& changes) {
    const OffRealtime hosts_work;
    for (Queue& queue : changes.queues()) {
        if (const Queue::Point* last = queue.last(); last != nullptr) {
            make_due({queue.get_id(), last->value, last->value});
        }
    }
}

bool Parameters::replace_due(const std::function<bool()>& restore) {
    take_edits();
    const bool is_restored = restore();
    if (is_restored) {
        due_.clear();
        unshown_value_ = NAN;
    }
    return is_restored;
}

void Parameters::take_reported(Changes& reported, Changes& given) {
    for (Queue& queue : reported.queues()) {
        // JUCE also reports values from before the call, and its controller would put one back over a set.
        const bool is_stale = parts_.wrapper == Wrapper::juce && given.find(queue.get_id()) != nullptr;
        if (const Queue::Point* last = queue.last(); last != nullptr && !is_stale) {
            show_controller(queue.get_id(), last->value);
        }
    }
}

double Parameters::shown(v3_param_id id) const {
    const double value = parts_.controller.call(&Controller::get_parameter_normalised, id);
    return id == unshown_id_ && value == 0 ? unshown_value_ : value;
}

double Parameters::plain(v3_param_id id, double normalised) const {
    return parts_.controller.call(&Controller::normalised_parameter_to_plain, id, normalised);
}

double Parameters::normalised(v3_param_id id, double plain) const {
    return std::clamp(parts_.controller.call(&Controller::plain_parameter_to_normalised, id, plain), 0.0,
                      1.0);
}

void Parameters::make_due(const Due& due) {
    unshown_value_ = due.id == unshown_id_ ? due.to : unshown_value_;
    const auto earlier = std::ranges::find(due_, due.id, &Due::id);
    (earlier == due_.end() ? due_.emplace_back(due) : *earlier).to = due.to;
}

void Parameters::take_edits() {
    if (parts_.handler.has_edits()) {
        const OffRealtime hosts_work;
        for (const auto& [id, value] : parts_.handler.take_edits()) {
            make_due({id, value, value});
        }
    }
}

} // namespace tapline::vst3

#endif
