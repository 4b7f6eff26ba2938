#pragma once

#include "hosts/clap/event_list.hpp"
#include "hosts/clap/instance.hpp"
#include "hosts/plugin.hpp"

#include <cmath>

namespace tapline::clap {

/// The notes that an event is for.
struct NoteAddress {
    static constexpr std::int16_t any = -1;
    std::int32_t id = any;
    std::int16_t port = any;
    std::int16_t channel = any;
    std::int16_t key = any;

    friend bool operator==(const NoteAddress&, const NoteAddress&) = default;
};

/// A plugin's parameters. An index keeps the id that it had in the first scan, however the plugin's own list
/// changes.
class Parameters {
public:
    explicit Parameters(Instance& plugin);

    /// Adds them to `info`. It must come before any call that may change them.
    void describe(PluginInfo& info) const;
    std::size_t size() const noexcept { return inputs_.size(); }
    /// Reads the cookies and the ranges again, if the plugin has asked for that.
    void refresh();

    /// Sends the value to a plugin that is not active. Throws `invalid_value` if the parameter is gone.
    void set(std::size_t index, double value);
    /// Lets the plugin exchange values outside a block.
    void flush(Thread thread, const EventList& events = EventList());
    /// Forgets the values that wait for a block, as when a state has replaced them.
    void drop_waiting() noexcept;

    double value(std::size_t index);
    std::vector<double> values();
    double output_value(std::size_t index) noexcept;
    std::optional<std::string> text_of(std::size_t index, double value);
    std::optional<double> value_of(std::size_t index, const std::string& text);

    // [render]

    /// Adds the values that `set` could not be seen to deliver.
    void add_waiting(EventList& events) noexcept;
    void add_change(EventList& events, std::size_t index, double value) noexcept;
    /// Follows a change with events that must leave it as it is: a modulation of 0, and one of another
    /// namespace that would set another value if it were CLAP's own.
    void add_decoys(EventList& events, std::size_t index) const noexcept;
    static constexpr std::size_t decoys = 2;
    /// Adds a modulation of up to half the range either way, if the parameter takes one. A share of 0.5 is
    /// none.
    void add_modulation(EventList& events, std::size_t index, double share,
                        const NoteAddress& notes = {}) const noexcept;
    /// Adds a modulation or a value for one note, named as closely as the parameter allows, if it allows
    /// that.
    void add_for_note(EventList& events, std::size_t index, NoteAddress note, bool modulates,
                      double share) const noexcept;
    /// Takes note of an event from the plugin, if it is a parameter's value.
    void follow(const clap_event_header_t& event) noexcept;

    /// See `Stress::no_cookies`.
    bool omits_cookies = false;

private:
    struct Entry {
        clap_id id = CLAP_INVALID_ID;
        void* cookie = nullptr;
        double low = 0;
        double high = 0;
        /// The last value that went either way, for a plugin that does not answer when it is asked.
        double last = 0;
        clap_param_info_flags flags = 0;
        bool exists = true;
        bool is_waiting = false;

        bool has(clap_param_info_flags flag) const { return exists && (flags & flag) != 0; }
        double on_step(double value) const { return has(CLAP_PARAM_IS_STEPPED) ? std::trunc(value) : value; }
    };

    std::vector<clap_param_info_t> scan() const;
    double read(const Entry& entry) const noexcept;
    void* cookie_of(const Entry& entry) const noexcept;

    Instance& plugin_;
    const clap_plugin_params_t* calls_;
    std::vector<Entry> inputs_;
    std::vector<Entry> outputs_;
    std::multimap<clap_id, Entry*> by_id_;
    bool any_waiting_ = false;
};

} // namespace tapline::clap
