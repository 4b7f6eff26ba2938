#include "units/builtin_unit.hpp"
#include "units/midi/sequencer.hpp"

#include <tapline/core/wording.hpp>
#include <tapline/io/midi_file.hpp>

#include <fmt/format.h>

namespace tapline::units {
namespace {

class MidiFile final : public Sequencer {
public:
    static UnitDescription describe() {
        return Sequencer::describe(
            "midi_file", builtin_identity(component_type::midi_processor, "midf", "MIDI File"),
            "Plays a Standard MIDI File of format 0 or 1 at the file's own tempos, following the transport. "
            "Each track's MIDI port number is used as its virtual cable number",
            {{.name = "path", .kind = FieldKind::path, .help = "The MIDI file to play", .required = true},
             {.name = "start",
              .kind = FieldKind::time,
              .help = "The transport position at which the file starts to play",
              .fallback = "0"}});
    }

    explicit MidiFile(const Settings& settings)
        : Sequencer(describe(), settings),
          sequence_(read_midi_file(settings.text("path"), warnings_)),
          start_(settings.time("start")) {}

    std::string warning() const override {
        if (warnings_.size() > 1) {
            return fmt::format("{} (and {})", warnings_.front(), counted(warnings_.size() - 1, "more flaw"));
        }
        return warnings_.empty() ? "" : warnings_.front();
    }

private:
    void on_configure(BusFormats& /*formats*/) override {
        const SampleTime start{frames_of(start_)};
        std::vector<Message> messages;
        messages.reserve(sequence_.messages.size());
        for (const auto& [time, cable, bytes] : sequence_.messages) {
            messages.push_back({.position = start + frames_of(time), .cable = cable, .bytes = bytes});
        }
        load(std::move(messages), start + std::max<FrameCount>(frames_of(sequence_.length), 1));
    }

    std::vector<std::string> warnings_;
    MidiSequence sequence_;
    Duration start_;
};

} // namespace

void register_midi_file(Registry& registry) {
    registry.add<MidiFile>();
}

} // namespace tapline::units
