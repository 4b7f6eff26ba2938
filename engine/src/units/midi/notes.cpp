#include "core/midi_codes.hpp"
#include "units/builtin_unit.hpp"
#include "units/midi/sequencer.hpp"

#include <algorithm>

namespace tapline::units {
namespace {

class Notes final : public Sequencer {
public:
    static UnitDescription describe() {
        const auto whole = [](const char* name, const char* help, const char* fallback, double least,
                              double most) {
            return Field{.name = name,
                         .kind = FieldKind::integer,
                         .help = help,
                         .fallback = fallback,
                         .range = {least, most}};
        };
        return Sequencer::describe(
            "notes", builtin_identity(component_type::midi_processor, "note", "Inline Notes"),
            "Plays a list of notes as MIDI, following the transport",
            {{.name = "notes",
              .kind = FieldKind::list,
              .help = "The notes to play, in any order. Notes that end on a frame are released before the "
                      "notes that start on that frame",
              .required = true,
              .items = {{.name = "at",
                         .kind = FieldKind::time,
                         .help = "The transport position at which the note starts",
                         .fallback = "0"},
                        {.name = "note",
                         .kind = FieldKind::note,
                         .help = "The MIDI note number or note name. C4 is 60",
                         .required = true},
                        {.name = "length",
                         .kind = FieldKind::time,
                         .help = "How long the note is held",
                         .fallback = "1beats"},
                        whole("velocity", "The MIDI velocity of the note", "100", 1, 127),
                        whole("channel", "The MIDI channel", "1", 1, midi::channels),
                        whole("cable", "The virtual MIDI cable", "0", 0, max_midi_cables - 1)}}});
    }

    explicit Notes(const Settings& settings)
        : Sequencer(describe(), settings), notes_(settings.list("notes")) {}

private:
    void on_configure(BusFormats& /*formats*/) override {
        std::vector<Message> messages;
        for (const Settings& note : notes_) {
            const auto byte = [&](const char* name, int plus = 0) {
                return static_cast<std::uint8_t>(note.integer(name) + plus);
            };
            const SampleTime start{frames_of(note.time("at"))};
            const FrameCount length = frames_of(note.time("length"), note.time("at"));
            if (length < 1) {
                throw Error(ErrorCode::invalid_value,
                            "a note's 'length' is less than a frame; make it longer", "notes");
            }
            messages.push_back(
                {start, byte("cable"), {byte("channel", midi::note_on - 1), byte("note"), byte("velocity")}});
            messages.push_back(
                {start + length, byte("cable"), {byte("channel", midi::note_off - 1), byte("note"), 0}});
        }
        std::ranges::stable_sort(messages, {}, [](const Message& message) {
            return std::pair{message.position, midi::Message(message.bytes).is_note_on()};
        });
        load(std::move(messages), SampleTime{0});
    }

    std::vector<Settings> notes_;
};

} // namespace

void register_notes(Registry& registry) {
    registry.add<Notes>();
}

} // namespace tapline::units
