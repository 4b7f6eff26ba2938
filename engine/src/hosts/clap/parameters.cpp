#ifdef TAPLINE_HAS_DPF

#include "hosts/clap/parameters.hpp"

#include <fmt/format.h>

#include <cmath>

namespace tapline::clap {
namespace {

/// Many plugins store their values as floats, which turns 0.1 into 0.10000000149. Removing that noise may
/// move a value just outside the plugin's range, so each one is clamped on its way in.
double without_float_noise(double value) {
    return static_cast<float>(value) == value ? as_written(static_cast<float>(value)) : value;
}

bool has_flag(const clap_param_info_t& parameter, clap_param_info_flags flag) {
    return (parameter.flags & flag) != 0;
}

std::uint32_t steps_of(const clap_param_info_t& parameter) {
    const double span = std::abs(parameter.max_value - parameter.min_value);
    const bool is_counted =
        has_flag(parameter, CLAP_PARAM_IS_STEPPED) && span <= UINT32_MAX && span == std::floor(span);
    return is_counted ? static_cast<std::uint32_t>(span) : 0;
}

} // namespace

std::vector<clap_param_info_t> Parameters::scan() const {
    std::vector<clap_param_info_t> all;
    const std::uint32_t count = calls_ == nullptr ? 0 : plugin_.call(Thread::main, calls_->count);
    for (std::uint32_t index = 0; index < count; ++index) {
        if (clap_param_info_t info{}; plugin_.call(Thread::main, calls_->get_info, index, &info)) {
            all.push_back(info);
        } else {
            plugin_.contract.violation("does not describe a parameter that it counts");
        }
    }
    plugin_.contract.check(all);
    return all;
}

Parameters::Parameters(Instance& plugin)
    : plugin_(plugin), calls_(plugin.extension<clap_plugin_params_t>(CLAP_EXT_PARAMS)) {
    for (const clap_param_info_t& info : scan()) {
        const auto [low, high] = std::minmax(info.min_value, info.max_value);
        (has_flag(info, CLAP_PARAM_IS_READONLY) ? outputs_ : inputs_)
            .push_back({info.id, info.cookie, low, high, info.default_value, info.flags});
    }
    for (std::vector<Entry>* entries : {&inputs_, &outputs_}) {
        for (Entry& entry : *entries) {
            by_id_.emplace(entry.id, &entry);
        }
    }
}

void Parameters::describe(PluginInfo& info) const {
    for (const clap_param_info_t& parameter : scan()) {
        (has_flag(parameter, CLAP_PARAM_IS_READONLY) ? info.output_parameters : info.parameters)
            .push_back({.name = text_in(parameter.name),
                        .alias = fmt::to_string(parameter.id),
                        .help = fmt::format("Id {}", parameter.id),
                        .minimum = without_float_noise(parameter.min_value),
                        .maximum = without_float_noise(parameter.max_value),
                        .fallback = without_float_noise(parameter.default_value),
                        .stepped = has_flag(parameter, CLAP_PARAM_IS_STEPPED),
                        .traits = {.is_automatable = has_flag(parameter, CLAP_PARAM_IS_AUTOMATABLE),
                                   .is_bypass = has_flag(parameter, CLAP_PARAM_IS_BYPASS),
                                   .steps = steps_of(parameter)}});
    }
}

void Parameters::refresh() {
    if (!plugin_.requests.parameter_scan.exchange(false)) {
        return;
    }
    for (const auto& [id, entry] : by_id_) {
        entry->exists = false;
    }
    for (const clap_param_info_t& info : scan()) {
        for (auto [each, end] = by_id_.equal_range(info.id); each != end; ++each) {
            Entry& entry = *each->second;
            std::tie(entry.low, entry.high) = std::minmax(info.min_value, info.max_value);
            entry.cookie = info.cookie;
            entry.flags = info.flags;
            entry.exists = true;
        }
    }
}

void Parameters::set(std::size_t index, double value) {
    refresh();
    Entry& entry = inputs_[index];
    if (!entry.exists) {
        throw Error(ErrorCode::invalid_value,
                    fmt::format("the plugin has removed its parameter {}; leave it unset", entry.id));
    }
    const double before = read(entry);
    EventList events(1);
    add_change(events, index, value);
    flush(Thread::main, events);
    refresh();
    // Some plugins take values in `process` alone.
    entry.is_waiting =
        read(entry) == before && without_float_noise(before) != without_float_noise(entry.last);
    any_waiting_ |= entry.is_waiting;
}

void Parameters::flush(Thread thread, const EventList& events) {
    auto take = [this](const clap_event_header_t& event) { follow(event); };
    const clap_output_events_t sent = output_to(take);
    if (calls_ != nullptr && calls_->flush != nullptr) {
        plugin_.call(thread, calls_->flush, events.for_plugin(), &sent);
    }
}

void Parameters::drop_waiting() noexcept {
    for (Entry& entry : inputs_) {
        entry.is_waiting = false;
    }
}

double Parameters::read(const Entry& entry) const noexcept {
    double value = entry.last;
    if (!entry.exists || plugin_.call(Thread::main, calls_->get_value, entry.id, &value)) {
        return value;
    }
    plugin_.contract.dubious("does not tell the value of a parameter that it lists");
    return entry.last;
}

double Parameters::value(std::size_t index) {
    refresh();
    return without_float_noise(read(inputs_[index]));
}

std::vector<double> Parameters::values() {
    refresh();
    std::vector<double> all(inputs_.size());
    std::ranges::transform(inputs_, all.begin(), [this](const Entry& entry) { return read(entry); });
    return all;
}

double Parameters::output_value(std::size_t index) noexcept {
    refresh();
    return read(outputs_[index]);
}

std::optional<std::string> Parameters::text_of(std::size_t index, double value) {
    refresh();
    const Entry& entry = inputs_[index];
    std::array<char, CLAP_PATH_SIZE> text{};
    if (!entry.exists || calls_->value_to_text == nullptr ||
        !plugin_.call(Thread::main, calls_->value_to_text, entry.id, std::clamp(value, entry.low, entry.high),
                      text.data(), static_cast<std::uint32_t>(text.size()))) {
        return {};
    }
    return text_in(text);
}

std::optional<double> Parameters::value_of(std::size_t index, const std::string& text) {
    refresh();
    const Entry& entry = inputs_[index];
    double value = std::nan("");
    if (!entry.exists || calls_->text_to_value == nullptr ||
        !plugin_.call(Thread::main, calls_->text_to_value, entry.id, text.c_str(), &value)) {
        return {};
    }
    // The ends must be those of the range as it was described.
    return value == entry.low || value == entry.high ? without_float_noise(value) : value;
}

void Parameters::add_waiting(EventList& events) noexcept {
    for (std::size_t index = 0; any_waiting_ && index < inputs_.size(); ++index) {
        if (std::exchange(inputs_[index].is_waiting, false)) {
            add_change(events, index, inputs_[index].last);
        }
    }
    any_waiting_ = false;
}

/// From a rescan until its answer a cookie may dangle, and every plugin must cope without one.
void* Parameters::cookie_of(const Entry& entry) const noexcept {
    return omits_cookies || plugin_.requests.parameter_scan ? nullptr : entry.cookie;
}

void Parameters::add_change(EventList& events, std::size_t index, double value) noexcept {
    Entry& entry = inputs_[index];
    if (!entry.exists) {
        plugin_.messages.add(Severity::error, "a change came for a parameter that the plugin has removed");
        return;
    }
    entry.last = std::clamp(value, entry.low, entry.high);
    events.add(CLAP_EVENT_PARAM_VALUE,
               clap_event_param_value_t{{}, entry.id, cookie_of(entry), -1, -1, -1, -1, entry.last});
}

void Parameters::add_decoys(EventList& events, std::size_t index) const noexcept {
    constexpr std::uint16_t unregistered_space = 0x7A91;
    const Entry& entry = inputs_[index];
    if (!entry.exists) {
        return;
    }
    add_modulation(events, index, 0.5);
    const double far_end = entry.last - entry.low > entry.high - entry.last ? entry.low : entry.high;
    events.add(CLAP_EVENT_PARAM_VALUE,
               clap_event_param_value_t{{}, entry.id, cookie_of(entry), -1, -1, -1, -1, far_end},
               unregistered_space);
}

void Parameters::add_modulation(EventList& events, std::size_t index, double share,
                                const NoteAddress& notes) const noexcept {
    if (const Entry& entry = inputs_[index]; entry.has(CLAP_PARAM_IS_MODULATABLE)) {
        events.add(CLAP_EVENT_PARAM_MOD,
                   clap_event_param_mod_t{{},
                                          entry.id,
                                          cookie_of(entry),
                                          notes.id,
                                          notes.port,
                                          notes.channel,
                                          notes.key,
                                          entry.on_step((share - 0.5) * (entry.high - entry.low))});
    }
}

void Parameters::add_for_note(EventList& events, std::size_t index, NoteAddress note, bool modulates,
                              double share) const noexcept {
    const Entry& entry = inputs_[index];
    const auto keep_if = [&](auto& field, clap_param_info_flags of_modulation,
                             clap_param_info_flags of_value) {
        if (!entry.has(modulates ? of_modulation : of_value)) {
            field = NoteAddress::any;
        }
    };
    keep_if(note.id, CLAP_PARAM_IS_MODULATABLE_PER_NOTE_ID, CLAP_PARAM_IS_AUTOMATABLE_PER_NOTE_ID);
    keep_if(note.port, CLAP_PARAM_IS_MODULATABLE_PER_PORT, CLAP_PARAM_IS_AUTOMATABLE_PER_PORT);
    keep_if(note.channel, CLAP_PARAM_IS_MODULATABLE_PER_CHANNEL, CLAP_PARAM_IS_AUTOMATABLE_PER_CHANNEL);
    keep_if(note.key, CLAP_PARAM_IS_MODULATABLE_PER_KEY, CLAP_PARAM_IS_AUTOMATABLE_PER_KEY);
    if (note == NoteAddress{}) {
        return;
    }
    if (modulates) {
        add_modulation(events, index, share, note);
    } else {
        events.add(CLAP_EVENT_PARAM_VALUE,
                   clap_event_param_value_t{{},
                                            entry.id,
                                            cookie_of(entry),
                                            note.id,
                                            note.port,
                                            note.channel,
                                            note.key,
                                            entry.on_step(std::lerp(entry.low, entry.high, share))});
    }
}

void Parameters::follow(const clap_event_header_t& event) noexcept {
    if (event.type != CLAP_EVENT_PARAM_VALUE) {
        return;
    }
    const auto& change = event_at<clap_event_param_value_t>(event);
    if (const auto found = by_id_.find(change.param_id);
        found != by_id_.end() && !found->second->is_waiting) {
        found->second->last = change.value;
    }
}

} // namespace tapline::clap

#endif
