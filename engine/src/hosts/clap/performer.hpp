#pragma once

#include "hosts/clap/parameters.hpp"

#include <random>

namespace tapline::clap {

/// Plays a plugin as a host with modulators and an expressive keyboard would, by a fixed sequence of random
/// events. See `Stress::modulation`.
class Performer {
public:
    /// The parameters must outlive this object.
    Performer(const Parameters& parameters, std::span<const clap_note_port_info_t> note_ports);

    /// [render] Adds the events of one block, of which there are at most `most_events`.
    void play(EventList& events, const clap_event_transport_t& transport) noexcept;
    static constexpr std::size_t most_events = 16;

private:
    std::size_t below(std::size_t count) noexcept { return bits_() % count; }
    /// A number from 0 to 1, which is often one of the two.
    double share() noexcept { return std::clamp((static_cast<double>(below(13)) - 2) / 8, 0.0, 1.0); }

    void play_notes(EventList& events) noexcept;
    void add_note(EventList& events, std::uint16_t type, const NoteAddress& note) noexcept;
    void add_expression(EventList& events, const NoteAddress& note) noexcept;
    /// Replaces some of the note's fields with wildcards.
    NoteAddress widened(NoteAddress note) noexcept;

    const Parameters& parameters_;
    /// The note inputs that take CLAP's own dialect.
    std::vector<std::int16_t> ports_;
    /// The latest notes, each at its id modulo the size. Some may have ended already.
    std::array<NoteAddress, 6> notes_{};
    std::size_t notes_started_ = 0;
    std::minstd_rand bits_; // NOLINT(*-random-generator-seed, cert-msc*): a failure must repeat.
};

} // namespace tapline::clap
